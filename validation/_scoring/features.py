"""The ways in which a curve can stand out, each as one number that is roughly normal."""

import numpy as np

from validation._scoring.pool import mean_of
from validation._scoring.ranks import chunks

FEATURES = ("level", "spread", "correlation", "wander", "burst", "noise_burst")
ONE_SIDED = np.array([name.endswith("burst") for name in FEATURES])  # only large values count
BURST_SHARE = 0.05


def features_of(scores: np.ndarray) -> np.ndarray:
    """(curve, feature) from (curve, time) normal scores. A row depends on its own curve alone."""
    informative = ~np.isnan(scores).all(axis=0)
    features = np.full((len(scores), len(FEATURES)), np.nan)
    if informative.any():
        for rows in chunks(*scores.shape):
            features[rows] = _features(scores[rows].compress(informative, axis=1).astype(float))
    return features


def _features(z: np.ndarray) -> np.ndarray:
    width = max(1, round(BURST_SHARE * z.shape[1]))
    squares = z**2
    power = mean_of(squares)
    local_power = window_means(z, width) ** 2
    with np.errstate(divide="ignore", invalid="ignore"):
        lag_1 = 1 - mean_of(np.diff(z) ** 2) / (2 * power)
        return np.column_stack(
            [
                mean_of(z),
                np.cbrt(power),  # the cube root of a χ² is nearly normal (Wilson and Hilferty)
                np.arctanh(np.clip(lag_1, -0.9999, 0.9999)),
                np.cbrt(mean_of(local_power) / power),
                np.log(np.fmax.reduce(local_power, axis=1) + 1e-3),
                np.log(np.fmax.reduce(window_means(squares, width), axis=1) + 1e-3),
            ]
        )


def window_means(values: np.ndarray, width: int) -> np.ndarray:
    """Moving means along the last axis; NaN where less than half of a window is present."""
    missing = np.isnan(values)
    if not missing.any():
        return _window_sums(values, width) / width
    counts = _window_sums(~missing, width)
    sums = _window_sums(np.where(missing, 0.0, values), width)
    return sums / np.where(2 * counts >= width, counts, np.nan)


def _window_sums(values: np.ndarray, width: int) -> np.ndarray:
    totals = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.cumsum(values, axis=-1, out=totals[..., 1:])
    return totals[..., width:] - totals[..., :-width]
