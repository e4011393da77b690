"""The ways in which a curve can stand out, each as one number that is roughly normal."""

import numpy as np

from validation._scoring.pool import mean_of
from validation._scoring.ranks import Ranks, chunks

FEATURES = ("level", "spread", "correlation", "wander", "burst", "noise_burst", "roughness", "jump")
ONE_SIDED = np.isin(FEATURES, ["burst", "noise_burst", "jump"])  # only large values count
BURST_SHARE = 0.05
_SMALLEST_STEP = 0.01  # of the pool's spread; keeps ties and chance near-ties from dominating


def features_of(curves: np.ndarray, ranks: Ranks) -> np.ndarray:
    """(curve, feature). Every curve goes through the same rule."""
    informative = ~np.isnan(ranks.scores).all(axis=0)
    features = np.full((len(curves), len(FEATURES)), np.nan)
    if not informative.any():
        return features
    for rows in chunks(*curves.shape):
        z = ranks.scores[rows].compress(informative, axis=1).astype(float)
        deviations = ranks.scaled(curves[rows]).compress(informative, axis=1)
        features[rows] = np.column_stack([*_of_scores(z), *_of_steps(deviations)])
    return features


def _of_steps(deviations: np.ndarray) -> list[np.ndarray]:
    """The typical step, which shows the noise level past any bias or outlier, and the largest two.

    In a slow series a burst is no larger than the usual wandering, but its two edges are.
    """
    log_steps = np.log(np.abs(np.diff(deviations)) + _SMALLEST_STEP)
    largest = log_steps
    if log_steps.shape[1] > 2:
        largest = np.partition(np.fmax(log_steps, np.log(_SMALLEST_STEP)), -2)[:, -2:]
    typical = mean_of(log_steps)
    return [typical, np.where(np.isnan(typical), np.nan, mean_of(largest))]


def _of_scores(z: np.ndarray) -> list[np.ndarray]:
    width = max(1, round(BURST_SHARE * z.shape[1]))
    squares = z**2
    power = mean_of(squares)
    local_power = window_means(z, width) ** 2
    local_squares, slow = window_means(squares, width), mean_of(local_power)
    with np.errstate(divide="ignore", invalid="ignore"):
        lag_1 = 1 - mean_of(np.diff(z) ** 2) / (2 * power)
        return [
            mean_of(z),
            np.cbrt(power),  # the cube root of a χ² is nearly normal (Wilson and Hilferty)
            np.arctanh(np.clip(lag_1, -0.9999, 0.9999)),
            np.log((slow + 1e-3 * power) / (mean_of(local_squares) - slow + 1e-3 * power)),
            np.log(np.fmax.reduce(local_power, axis=1) + 1e-3),
            np.log(np.fmax.reduce(local_squares, axis=1) + 1e-3),
        ]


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
