"""The exchangeability test.

If the simulation is valid, the observation is one more run. A rule that treats all curves
alike then makes it as likely as any other to be the most extreme, whatever the correlation
in time or between metrics. The normal and Student tails here only put the curves in order.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from validation._scoring.bounds import SLACK

_ROUNDING = 1e-5  # the scores are single precision
_STEADY_COUNT = 30  # curves on one side that give a steady spread


def can_decide(n_mc: int, alpha: float) -> bool:
    """Whether the smallest p-value, 1/(n_mc + 1), reaches α."""
    return (n_mc + 1) * (alpha + SLACK) >= 1


def runs_needed(alpha: float) -> int:
    return int(np.ceil(1 / (alpha + SLACK))) - 1


def sigmas_of(features: np.ndarray, least_spread: float = _ROUNDING) -> np.ndarray:
    """(curve, feature): how far each curve lies from all the others, as a normal deviate.

    Each side of the median has its own spread, so that a skewed feature does not drown the
    others. A curve is left out of its own yardstick, so that a gross mismatch stays gross.
    """
    count = (~np.isnan(features)).sum(axis=0)
    ascending, columns = np.sort(features, axis=0), np.arange(features.shape[1])
    median = (ascending[(count - 1) // 2, columns] + ascending[count // 2, columns]) / 2
    offset = features - median
    squares = offset**2
    above, below = (np.sum(squares, axis=0, where=side) for side in (offset > 0, offset < 0))
    others = np.maximum(count - 1, 2)
    borrowed = np.maximum(_STEADY_COUNT - others / 2, 0)  # from the spread on both sides
    both_sides = (above + below - squares) / (others - 1)
    own_side = np.where(offset > 0, above, below) - squares
    variance = (own_side + borrowed * both_sides) / (others / 2 + borrowed)
    student_squared = squares / np.maximum(variance * (1 + 1 / others), least_spread**2)
    freedom = np.minimum(others - 1, others / 2 + borrowed)
    # Wallace's approximation of Student's tail, which is close enough, and quick.
    size = np.sqrt(freedom * np.log1p(student_squared / freedom))
    return np.sign(offset) * size * (8 * freedom + 1) / (8 * freedom + 3)


def surprise_of(sigmas: np.ndarray, shares: ArrayLike, one_sided: ArrayLike = False) -> np.ndarray:
    """(curve,): −log of the smallest tail probability over its feature's share of the risk.

    NaN for a curve that has none of the features.
    """
    log_tail = np.where(one_sided, 0, np.log(2)) + log_ndtr(
        -np.where(one_sided, sigmas, np.abs(sigmas))
    )
    return np.fmax.reduce(np.log(shares) - log_tail, axis=1)


def share_as_extreme(surprises: np.ndarray, observed: float) -> float:
    """The p-value: the share of curves, the observed one among them, that reach `observed`."""
    if np.isnan(observed):
        return 1.0
    return float((surprises >= observed - _ROUNDING).sum() / (~np.isnan(surprises)).sum())
