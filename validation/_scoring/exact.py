"""The exchangeability test.

If the simulation is valid, the observation is one more run. A rule that treats all curves
alike then makes it as likely as any other to be the most extreme, whatever the correlation
in time or between metrics.
"""

import numpy as np

from validation._scoring.bounds import SLACK
from validation._scoring.features import ONE_SIDED
from validation._scoring.pool import mean_of

_ROUNDING = 1e-6  # the scores are single precision


def can_decide(n_mc: int, alpha: float) -> bool:
    """Whether the smallest p-value, 1/(n_mc + 1), reaches α."""
    return (n_mc + 1) * (alpha + SLACK) >= 1


def runs_needed(alpha: float) -> int:
    return int(np.ceil(1 / (alpha + SLACK))) - 1


def signed_extremeness(features: np.ndarray) -> np.ndarray:
    """(curve, feature): distance from the pool's median, in the pool's spread on that side.

    Each side has its own spread, so that a skewed feature does not drown the others.
    """
    distance = np.zeros(features.shape)
    for column, values in zip(distance.T, features.T, strict=True):
        if np.isnan(values).all():
            continue
        offset = values - np.nanmedian(values)
        for side in np.maximum(offset, 0), np.minimum(offset, 0):
            spread = np.sqrt(2 * mean_of(side**2))
            if spread > _ROUNDING:
                column += np.nan_to_num(side / spread)
    return np.where(ONE_SIDED, np.maximum(distance, 0), distance)


def extremeness(features: np.ndarray) -> np.ndarray:
    """(curve,): each curve's most extreme feature. NaN for a curve without samples."""
    largest = np.abs(signed_extremeness(features)).max(axis=1)
    return np.where(np.isnan(features).all(axis=1), np.nan, largest)


def share_as_extreme(statistics: np.ndarray, observed: float) -> float:
    """The p-value: the share of curves, the observed one among them, that reach `observed`."""
    if np.isnan(observed):
        return 1.0
    return float((statistics >= observed - _ROUNDING).sum() / (~np.isnan(statistics)).sum())
