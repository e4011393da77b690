"""Cutting the scope into regions, wherever the model's error changes by more than chance.

Regions of a fixed size fail both ways: small ones charge a perfect model for their noise however
many there are, and large ones let many good rows outvote a few bad ones.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import spatial

from validation._level.evidence import (
    ENOUGH_FOR_A_SPREAD,
    Referent,
    ReferentRows,
    about_group_means,
    tamed,
)

# The χ² that a cut must explain, and how it grows with the logarithm of the cuts to choose from.
_PRICE, _PRICE_OF_CHOICE = 4.0, 1.5


def split(evidence: ReferentRows, lead: Referent, others: np.ndarray) -> Iterator[np.ndarray]:
    """The rows of each region. `lead` decides the cuts, and the rows `others` go along."""
    places, condition = evidence.places, evidence.samples.condition
    coordinates = np.hstack([places.levels * 2, places.cube])  # levels are far apart
    scores, precision = np.zeros((2, len(condition), 2))
    scores[lead.rows], precision[lead.rows] = _scores(evidence, lead, coordinates[lead.rows])
    pending = [(lead.rows, others)]
    while pending:
        own, along = pending.pop()
        if cut := _cut(coordinates[own], condition[own], scores[own], precision[own]):
            axis, boundary = cut
            low = coordinates[:, axis] <= boundary
            pending += [(own[side[own]], along[side[along]]) for side in (~low, low)]
        else:
            yield np.concatenate([own, along])


def _scores(
    evidence: ReferentRows, lead: Referent, points: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(row, 2): a measure of the bias and one of the spread, and one over their variances."""
    prediction, rows = evidence.prediction, lead.rows
    outcomes = evidence.distribution == "binomial"
    rate = np.clip(prediction.mean[rows], 0, 1)
    departure = prediction.departure[rows]
    if outcomes:
        spread = np.sqrt(np.maximum(rate * (1 - rate), 0.1))
        departure = departure * prediction.scale[rows] / spread
    bias = tamed(departure)
    rest, size = about_group_means(bias, evidence.samples.condition[rows])
    alone = np.flatnonzero(size == 1)
    if len(alone) and len(rows) > 1:
        nearest = spatial.KDTree(points).query(points[alone], [2])[1][:, 0]
        rest[alone] = (bias[alone] - bias[nearest]) / math.sqrt(2)
    noise = (rest @ rest + ENOUGH_FOR_A_SPREAD) / (len(rows) + ENOUGH_FOR_A_SPREAD)
    if outcomes or lead.row_worth < 1:  # neighbours then differ by less than chance can
        noise = max(noise, 1)
    # Rows that share one mean of the model also share its error.
    density = len(rows) / np.sum(~evidence.samples.live)
    shared = size * prediction.leverage[rows] + 2 * density * prediction.interpolated[rows]
    if outcomes:  # the spread follows from the rate, so unlike rates do not belong together
        width, width_noise = 2 * np.arcsin(np.sqrt(rate)), 1.0
    else:
        width = np.sqrt(np.abs(rest))
        # Doubled, because neighbours share the differences that it is made of.
        width_noise = 2 * max(width.var(), 0.12 * math.sqrt(noise))
    variances = np.column_stack([noise + shared, width_noise * (1 + shared)])
    return np.column_stack([bias, width]), lead.row_worth / variances


def _cut(
    points: np.ndarray, condition: np.ndarray, scores: np.ndarray, precision: np.ndarray
) -> tuple[int, float] | None:
    """An axis and a place on it, unless the rows agree."""
    members = np.unique(condition, return_inverse=True)[1]
    if not members.any():
        return None
    pull = precision * (scores - np.average(scores, axis=0, weights=precision))
    cuts, gains = [], []
    for axis, column in enumerate(points.T):
        values, place = np.unique(column, return_inverse=True)
        below, weight = (_sums(place, part).cumsum(axis=0) for part in (pull, precision))
        explained = below[:-1] ** 2 * (1 / weight[:-1] + 1 / (weight[-1] - weight[:-1]))
        gains += explained.sum(axis=1).tolist()
        cuts += [(axis, boundary) for boundary in _between(values).tolist()]
    if not cuts:
        return None
    if max(gains) > _PRICE + _PRICE_OF_CHOICE * math.log(len(cuts)):
        return cuts[int(np.argmax(gains))]
    # On a checkerboard no one cut explains anything, though the conditions plainly differ.
    freedom = members.max()
    unexplained = np.sum(_sums(members, pull)[:, 0] ** 2 / _sums(members, precision)[:, 0])
    if unexplained > 1.5 * freedom + 3 * math.sqrt(2 * freedom):
        axis = int(np.ptp(points, axis=0).argmax())
        boundaries = _between(np.unique(points[:, axis]))
        return axis, float(boundaries[len(boundaries) // 2])
    return None


def _sums(groups: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return np.column_stack([np.bincount(groups, column) for column in columns.T])


def _between(values: np.ndarray) -> np.ndarray:
    """A boundary at or above each sorted value but the last, and below the next."""
    middles = (values[:-1] + values[1:]) / 2
    return np.where(middles < values[1:], middles, values[:-1])
