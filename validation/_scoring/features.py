"""The ways in which a curve can stand out, each as one number that is roughly normal."""

import math

import numpy as np

from validation._scoring.grid import Grid, by_curve, like
from validation._scoring.lines import line_features
from validation._scoring.pool import mean_of
from validation._scoring.ranks import Ranks

# Each one's part of a metric's risk. Those that a real mismatch moves very far need little.
WEIGHTS = {
    "level": 1.5,
    "spread": 1.5,
    "correlation": 0.8,
    "wander": 0.3,
    "burst": 0.8,
    "noise_burst": 0.5,
    "slow": 0.2,
    "tails": 0.15,
    "roughness": 0.5,
    "jump": 0.8,
    "line": 0.2,
    "shared_line": 0.05,
}
FEATURES = tuple(WEIGHTS)
ONE_SIDED = np.isin(FEATURES, ["burst", "noise_burst", "slow", "jump", "line"])  # large ones count
BURST_SHARE = 0.05
_SMALLEST_STEP = 0.01  # of the pool's spread; keeps ties and chance near-ties from dominating
_LARGEST_STEP = 1e30  # within single precision
_SLOW_COSINES = 8


def features_of(time: np.ndarray, curves: Grid, ranks: Ranks, innovations: Grid) -> np.ndarray:
    """(curve, feature). Every curve goes through the same rule."""
    informative = ranks.informative
    features = np.full((len(curves), len(FEATURES)), np.nan)
    if not informative.any():
        return features
    spread = ranks.spread[informative]
    slow_shapes = slow_cosines(time[informative], spread.min() / spread).astype(np.float32)
    for rows, some in by_curve(curves):
        z, deviations = ranks.scores[rows], ranks.scaled(some)
        if not informative.all():
            z, deviations = (values.compress(informative, axis=1) for values in (z, deviations))
        features[rows, :-2] = np.column_stack(
            [*_of_scores(z), slow_power(z, slow_shapes), tails(z), *_of_steps(deviations)]
        )
    features[:, -2:] = line_features(time, innovations)
    return features


def spread_precision(features: np.ndarray, n_times: int) -> float:
    """One over the scatter of the curves' spreads, and no more than white noise would have."""
    spreads = features[:, FEATURES.index("spread")]
    if np.isnan(spreads).all():
        return 0.0
    low, high = np.nanquantile(spreads, [0.16, 0.84])
    return float(1 / max((high - low) / 2, np.sqrt(2 / n_times) / 3))


def innovations_of(scores: Grid) -> Grid:
    """What is new in each score, given the last one and the whole pool's memory. 0 if missing.

    Lines and couplings stand out of these as they would out of white noise.
    """
    lagged, power = 0.0, 1e-30
    for _, some in by_curve(scores):
        z = _zeroed(some)
        lagged += np.vecdot(z[:, 1:], z[:, :-1]).sum(dtype=float)
        power += np.vecdot(z, z).sum(dtype=float)
    innovations = like(scores, np.float32)
    for rows, some in by_curve(scores):
        fresh = some[:, 1:] - np.float32(lagged / power) * some[:, :-1]
        fresh -= mean_of(fresh)[:, None]
        innovations[rows] = np.hstack([np.zeros((len(some), 1), np.float32), _zeroed(fresh)])
    return innovations


def _zeroed(values: np.ndarray) -> np.ndarray:
    missing = np.isnan(values)
    return np.where(missing, 0, values) if missing.any() else values


def slow_cosines(time: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """(cosine, time), as strong as they are in noise that takes a fifth of the pass to change."""
    order = np.arange(_SLOW_COSINES)[:, None]
    phase = np.pi * (time - time[0]) / max(time[-1] - time[0], 1e-300)
    sizes = np.sqrt(np.where(order, 2, 1) / (1 + (0.2 * np.pi * order) ** 2))
    return sizes * np.cos(order * phase) * weights / np.linalg.norm(weights)


def slow_power(z: np.ndarray, cosines: np.ndarray) -> np.ndarray:
    """The power of a bias and of slow noise. The fourth root makes it nearly normal."""
    power = (np.vecdot(_zeroed(z)[:, None], cosines) ** 2).sum(axis=1) ** 0.25
    return np.where(np.isnan(z).all(axis=1), np.nan, power)


def tails(z: np.ndarray) -> np.ndarray:
    """The log of the rms over the mean absolute deviation, which grows with heavy tails."""
    size = np.abs(z - mean_of(z)[:, None]) + 1e-6
    return np.log(np.sqrt(mean_of(size**2)) / mean_of(size))


def _of_steps(deviations: np.ndarray) -> list[np.ndarray]:
    """The typical step, which shows the noise level past any bias or outlier, and the largest two.

    In a slow series a burst is no larger than the usual wandering, but its two edges are.
    """
    with np.errstate(over="ignore"):
        steps = np.diff(deviations).astype(np.float32)
    np.minimum(np.abs(steps, out=steps), _LARGEST_STEP, out=steps)
    steps += _SMALLEST_STEP
    log_steps = np.log(steps, out=steps)
    typical = mean_of(log_steps)
    if log_steps.shape[1] <= 2:
        return [typical, typical]
    least = math.log(_SMALLEST_STEP)
    rest = np.fmax(log_steps, least, out=log_steps)
    first = np.arange(len(rest)), rest.argmax(axis=1)
    largest, rest[first] = rest[first], least
    return [typical, np.where(np.isnan(typical), np.nan, (largest + rest.max(axis=1)) / 2)]


def _of_scores(z: np.ndarray) -> list[np.ndarray]:
    width = max(1, round(BURST_SHARE * z.shape[1]))
    squares = z**2
    power = mean_of(squares)
    local_power = window_means(z, width) ** 2
    local_squares, slow = window_means(squares, width), mean_of(local_power)
    with np.errstate(divide="ignore", invalid="ignore"):
        lag_1 = 1 - mean_of(np.diff(z) ** 2).astype(float) / (2 * power)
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
    counts = _window_sums((~missing).astype(values.dtype), width)
    sums = _window_sums(np.where(missing, 0.0, values), width)
    return sums / np.where(2 * counts >= width, counts, np.nan)


def _window_sums(values: np.ndarray, width: int) -> np.ndarray:
    """From windows of 1, 2, 4, … samples. A running total would be slower, and lose digits."""
    # The curves are strung together, which is quicker. Windows that span two are left out.
    strung, sums = values.ravel(), np.zeros(values.size, values.dtype)
    count, start, size = values.size - width + 1, 0, 1
    while size <= width:
        if width & size:
            sums[:count] += strung[start : start + count]
            start += size
        if 2 * size <= width:
            strung = strung[:-size] + strung[size:]
        size *= 2
    return sums.reshape(values.shape)[..., : values.shape[-1] - width + 1]
