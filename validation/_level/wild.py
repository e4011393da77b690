"""One wild row, which would otherwise decide a standard deviation by itself.

Only a lone one is set aside. Two or more are a tail, which the other side must have as well.
"""

import numpy as np

from validation._level.evidence import ReferentRows
from validation._level.prediction import Prediction, predict
from validation._rows.samples import Samples

_SUSPECT, _WILD = 4, 8  # sigmas: with the row itself in the sigma, and without
_LEAD_OVER_NEXT = 3
_FEWEST_PEERS = 9
_LARGEST_SHARE = 0.1  # a row that stands for more of the scope is the only evidence there


def wild_model_row(evidence: ReferentRows) -> int | None:
    samples, prediction = evidence.samples, evidence.prediction
    rows = np.flatnonzero(~samples.live & ~np.isnan(prediction.departure))
    if evidence.distribution == "binomial" or len(rows) <= _FEWEST_PEERS:
        return None
    size = np.abs(prediction.departure[rows])
    if size.max() < min(_SUSPECT, len(rows) / 3):
        return None
    # In a condition of two rows, both are as far from their mean.
    suspects = rows[size >= 0.999 * size.max()]
    row = int(suspects[np.abs(samples.values[suspects] - np.median(samples.values[rows])).argmax()])
    rest = ~samples.live & (np.arange(len(samples)) != row)
    step = max(evidence.resolution, evidence.model_resolution)
    without = predict(samples.values, rest, samples.condition, evidence.places, step)
    return row if _stands_alone(without, row, rows, np.flatnonzero(samples.live)) else None


def wild_referent_row(evidence: ReferentRows, rows: np.ndarray, shares: np.ndarray) -> int | None:
    """`shares` are those of the scope, for each of the referent's `rows`."""
    if evidence.distribution == "binomial" or len(rows) <= _FEWEST_PEERS:
        return None
    departure = evidence.prediction.departure[rows]
    farthest = np.abs(departure - np.median(departure)).argmax()
    row, model_rows = int(rows[farthest]), np.flatnonzero(~evidence.samples.live)
    if shares[farthest] > _LARGEST_SHARE:
        return None
    return row if _stands_alone(evidence.prediction, row, rows, model_rows) else None


def wild_caveat(samples: Samples, row: int, source: str) -> str:
    where = f" at {samples.describe(row)}" if samples.factors else ""
    return (
        f"One row of {source}, {samples.values[row]:g}{where}, lies far beyond all others and was"
        " left out. Check it: if it is real, the level does not cover such events."
    )


def _stands_alone(prediction: Prediction, row: int, own: np.ndarray, other: np.ndarray) -> bool:
    """Whether `row` is far beyond the rest of its `own` side, and the `other` has no such tail."""
    departure = prediction.departure
    peers, others = (
        departure[rows][~np.isnan(departure[rows])] for rows in (own[own != row], other)
    )
    if len(peers) < _FEWEST_PEERS or peers.std() == 0:
        return False
    centre = np.median(peers)
    rival = np.abs(peers - centre).max()
    if len(others) > 1:  # the second largest, since that side may have a wild row too
        rival = max(rival, np.sort(np.abs(others - np.median(others)))[-2])
    return bool(abs(departure[row] - centre) > max(_WILD * peers.std(), _LEAD_OVER_NEXT * rival))
