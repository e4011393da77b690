"""Cutting the scope into regions, and the fidelity in each (Eq. 1.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from validation._level import power_prior
from validation._level.formulas import Moments, accuracy, variability
from validation._level.power_prior import Batch, Pooled
from validation._level.prediction import Prediction
from validation._level.result import Family, LevelRegion
from validation._level.scope import Places, spelled
from validation._rows.samples import Samples, is_numeric
from validation._rows.surface import resolution
from validation._rows.thinning import run_numbers

FEWEST_IN_REGION = 8  # independent rows, and also runs if the rows are correlated
_SHRINKAGE = 2  # degrees of freedom at which a condition's own spread is half believed


class Referent(NamedTuple):
    name: str
    authority: int
    rows: np.ndarray
    n_independent: int

    @property
    def row_worth(self) -> float:
        return self.n_independent / len(self.rows)


@dataclass(frozen=True, eq=False)
class Evidence:
    samples: Samples
    places: Places
    prediction: Prediction
    distribution: Family
    resolution: float
    model_resolution: float


def split(evidence: Evidence, lead: Referent, others: np.ndarray) -> Iterator[np.ndarray]:
    """The rows of each region: halves, until `lead` would have too few. `others` go along."""
    places = evidence.places
    coordinates = np.hstack([places.levels * 2, places.cube])  # levels are the first to part
    # A run may have a bias and a noise level of its own, so its scatter is not the referent's.
    runs = run_numbers(evidence.samples) * (lead.row_worth < 1)
    pending = [(lead.rows, others)]
    while pending:
        own, along = pending.pop()
        if cut := _cut(coordinates[own], runs[own], FEWEST_IN_REGION / lead.row_worth):
            axis, highest = cut
            low = coordinates[:, axis] <= highest
            pending += [(own[side[own]], along[side[along]]) for side in (~low, low)]
        else:
            yield np.concatenate([own, along])


def _cut(points: np.ndarray, runs: np.ndarray, fewest: float) -> tuple[int, float] | None:
    """The widest axis that can be cut, and the most even cut of it."""
    fewest_runs = min(FEWEST_IN_REGION, len(np.unique(runs)))
    for axis in np.argsort(-np.ptp(points, axis=0), kind="stable"):
        values, counts = np.unique(points[:, axis], return_counts=True)
        smaller_side = np.minimum(counts.cumsum(), len(points) - counts.cumsum())
        highest = float(values[smaller_side.argmax()])
        low = points[:, axis] <= highest
        if smaller_side.max() >= fewest and all(
            len(np.unique(runs[side])) >= fewest_runs for side in (low, ~low)
        ):
            return int(axis), highest
    return None


def judge(
    evidence: Evidence, rows: np.ndarray, referents: Sequence[Referent], share: float
) -> LevelRegion:
    """The fidelity to the first referent among `rows`, pooled with the others there."""
    samples, prediction = evidence.samples, evidence.prediction
    lead, *lesser = referents
    own = np.intersect1d(rows, lead.rows)
    conditions, counts = np.unique(samples.condition[own], return_counts=True)
    if len(conditions) == 1:
        rows = rows[samples.condition[rows] == conditions[0]]
    # Departures from the model in unlike conditions are neither outcomes nor lifetimes.
    family = evidence.distribution if len(conditions) == 1 else "normal"
    scale = _relative_scale(prediction, rows, own)
    centre = float(prediction.mean[own].mean())

    def batch(referent: Referent) -> Batch:
        members = np.intersect1d(rows, referent.rows)
        values = samples.values[members]
        if len(conditions) > 1:
            departure = values - prediction.mean[members]
            departure[np.abs(departure) <= resolution(samples.values)] = 0
            values = centre + departure / scale[members]
        return Batch(values, len(members) * referent.row_worth)

    first = batch(lead)
    helpers = {
        referent.name: other
        for referent in lesser
        if _can_pool(other := batch(referent), family) and _can_pool(first, family)
    }
    batches = [first, *helpers.values()]
    observed, powers = _pool(batches, family)

    # Between conditions, the error of the model's own mean adds to the departures.
    between = 1 - np.sum((counts / len(own)) ** 2)
    variance = prediction.variance[own] * (1 + between * prediction.leverage[own])
    expected = Moments(centre, float(np.sqrt(np.mean(variance / scale[own] ** 2))))
    if family == "binomial":
        # The prior pulls the referent's rate towards a half, so the model's gets the same pull.
        worth = powers @ [member.worth for member in batches]
        expected = power_prior.pool_binomial([Batch(np.array([centre]), worth)]).moments
    step = float(np.sqrt(np.mean(scale[own] ** -2.0)))
    model = expected.resolved(evidence.model_resolution * step)
    referent = observed.resolved(evidence.resolution * step)
    if abs(model.mean - referent.mean) <= resolution(samples.values):
        referent = referent._replace(mean=model.mean)
    parts = accuracy(model, referent), variability(model, referent)
    return LevelRegion(
        _describe(samples[own]),
        share,
        len(conditions),
        first.worth,
        *model,
        *referent,
        *parts,
        fidelity=parts[0] * parts[1],
        powers=dict(zip(helpers, powers[1:].tolist(), strict=True)),
    )


def _relative_scale(prediction: Prediction, rows: np.ndarray, own: np.ndarray) -> np.ndarray:
    """For each row, the model's spread over that typical of `own`.

    Both sides are divided by it, so that loud conditions do not drown quiet ones. A spread from
    few runs is shrunk towards the typical, or its error would pass for the referent's scatter.
    """
    scale = np.ones(len(prediction.mean))
    own, rows = (members[prediction.variance[members] > 0] for members in (own, rows))
    if len(own):
        typical = np.exp(np.log(prediction.variance[own]).mean())
        belief = prediction.freedom[rows] / (prediction.freedom[rows] + _SHRINKAGE)
        scale[rows] = (prediction.variance[rows] / typical) ** (belief / 2)
    return scale


def _can_pool(batch: Batch, family: Family) -> bool:
    return batch.worth > 0 if family == "binomial" else batch.worth > 1 and _varies(batch.values)


def _varies(values: np.ndarray) -> bool:
    return bool(np.ptp(values) > resolution(values))


def _pool(batches: Sequence[Batch], family: Family) -> Pooled:
    if family == "binomial":
        return power_prior.pool_binomial(batches)
    if len(batches) > 1:
        return (power_prior.pool_normal if family == "normal" else power_prior.pool_weibull)(
            batches
        )
    values = batches[0].values
    spread = float(values.std(ddof=1)) if _varies(values) else 0.0
    return Pooled(Moments(float(values.mean()), spread), np.ones(1))


def _describe(samples: Samples) -> str:
    def extent(column: np.ndarray) -> str:
        levels = np.unique(column).tolist()
        if is_numeric(column) and len(levels) > 1:
            return f"{levels[0]:g} to {levels[-1]:g}"
        return " or ".join(map(spelled, levels))

    parts = (f"{name} = {extent(column)}" for name, column in samples.factors.items())
    return ", ".join(parts) or "all rows"
