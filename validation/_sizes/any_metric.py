"""The bias and the spread of a metric about which nothing else is known."""

import math

import numpy as np

from validation._estimate import Estimate
from validation._intervals import student
from validation._scoring.pool import Pool, mean_of, moving_mean
from validation._units import unit_of_difference

_STEADY_COUNT = 400  # runs × times to each side that give a steady variance
_BATCHES = 12
_FOR_HIDDEN_NOISE = 1.4  # slow noise that is too faint to show still moves a mean
# The variance of a mean over that of each slow cosine, for noise whose τ is 0.4 of the duration.
_MEAN_OVER_COSINE = np.array([2.4, 6.3, 13.0, 23.0])


def bias_and_spread(name: str, pool: Pool, unit: str, alpha: float) -> dict[str, Estimate]:
    """The pool must have an observed sample at each of its times."""
    with np.errstate(all="ignore"):
        ratio = _spread_ratio(pool, alpha)
        bias, reach = float(mean_of(pool.deviations[0])), reach_of_mean(pool.deviations, alpha)
    estimates = (
        Estimate(f"{name}_bias", bias, bias - reach, bias + reach, unit_of_difference(unit)),
        Estimate(f"{name}_spread_ratio", *ratio, unit="1"),
    )
    return {estimate.name: estimate for estimate in estimates}


def reach_among_runs(statistics: np.ndarray, alpha: float) -> float:
    """How far one more run's statistic may lie from the runs' mean."""
    known = statistics[np.isfinite(statistics)]
    if len(known) < 2:
        return math.nan
    return student(len(known) - 1, alpha) * known.std(ddof=1) * math.sqrt(1 + 1 / len(known))


def reach_of_mean(deviations: np.ndarray, alpha: float) -> float:
    """How far the observation's mean may lie from its true one. It is row 0, and has no gaps.

    The runs show how a mean scatters. The observation may be louder, and have slow noise besides.
    """
    steps = mean_of(np.diff(deviations) ** 2)
    louder = max(1.0, np.nan_to_num(steps[0] / mean_of(steps[1:]), nan=1, posinf=1))
    among_runs = math.sqrt(louder) * reach_among_runs(mean_of(deviations[1:]), alpha)
    n_times, n_cosines = deviations.shape[1], len(_MEAN_OVER_COSINE)
    if n_times < 2 * n_cosines:
        return _FOR_HIDDEN_NOISE * among_runs
    phases = np.outer(np.arange(0.5, n_times), np.arange(1, n_cosines + 1)) * np.pi / n_times
    centred = np.nan_to_num(deviations - mean_of(deviations)[:, None])
    powers = 2 * (centred @ np.cos(phases) / n_times) ** 2
    slow = np.mean(_MEAN_OVER_COSINE * (powers[0] - louder * powers[1:].mean(axis=0)))
    own = student(n_cosines - 1, alpha) * math.sqrt(max(slow, 0))  # their weights differ
    return math.hypot(_FOR_HIDDEN_NOISE * among_runs, own)


def _spread_ratio(pool: Pool, alpha: float) -> tuple[float, float, float]:
    """Of each curve's standard deviation about its own mean, with the runs' trend taken out."""
    n_runs = len(pool.runs)
    variance = moving_mean(pool.moments[1] ** 2, _STEADY_COUNT // n_runs + 2)
    weights = np.where(variance > 0, 1 / variance, np.nan)
    deviations = pool.deviations[:, ~np.isnan(weights)]
    weights = weights[~np.isnan(weights)]
    if len(weights) < 2:
        return math.nan, math.nan, math.nan
    own_means = mean_of(deviations * weights) / mean_of(weights + 0 * deviations)
    squares = (deviations - own_means[:, None]) ** 2 * weights
    powers = mean_of(squares)
    reach = reach_among_runs(np.log(powers[1:]), alpha)
    if len(weights) >= 2 * _BATCHES:  # the observation may have heavier tails, or more memory
        batches = np.array([part.mean() for part in np.array_split(squares[0], _BATCHES)])
        batches /= powers[0]
        reach = np.fmax(reach, student(_BATCHES - 1, alpha) * batches.std(ddof=1) / _BATCHES**0.5)
    # The runs' mean is noisy. That adds to the observation's power, and takes from their own.
    relative = powers[0] / (mean_of(powers[1:]) * n_runs / (n_runs - 1))
    value, low, high = relative * np.exp([0, -reach, reach]) - 1 / n_runs
    unsure = -np.expm1(-reach) / n_runs
    value, low, high = np.sqrt(np.maximum([value, low - unsure, high + unsure], 0))
    return float(value), float(low), float(high)
