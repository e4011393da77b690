"""Sizes of a mismatch in physical units, with the uncertainty that the runs themselves show."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri, stdtr

from validation._scoring.pool import Pool, mean_of

_LAGS = 5
_SMOOTHING_REACH = 10  # samples to each side


@dataclass(frozen=True)
class Effect:
    """How far a statistic of the observation lies from the same statistic of the runs."""

    size: float
    error: float  # one standard deviation
    sigmas: float  # the normal deviate that is as unlikely, allowing for few runs

    @classmethod
    def of(cls, statistics: np.ndarray, resolution: float = 1e-9) -> "Effect":
        """`statistics` has the observed one first. Differences below `resolution` are noise."""
        runs = statistics[1:][np.isfinite(statistics[1:])]
        if len(runs) < 2 or not np.isfinite(statistics[0]):
            return cls(0.0, math.inf, 0.0)
        size = float(statistics[0] - runs.mean())
        error = max(float(runs.std(ddof=1)) * math.sqrt(1 + 1 / len(runs)), resolution)
        tail = max(stdtr(len(runs) - 1, -abs(size) / error), 1e-300)
        return cls(size, error, float(-ndtri(tail)))

    def __str__(self) -> str:
        return plus_minus(abs(self.size), self.error)

    def as_ratio(self) -> str:
        """For the effect on a logarithm."""
        return plus_minus(math.exp(self.size), math.exp(self.size) * self.error)


def plus_minus(value: float, error: float) -> str:
    """Both rounded to the error's first digit, or first two if it starts with a 1."""
    digits = -math.floor(math.log10(max(error, abs(value) * 1e-4, 1e-30) / 2))
    if abs(value) >= 1e7:
        return f"{value:.2g} ± {error:.1g}"
    return f"{round(value, digits):.{max(digits, 0)}f} ± {round(error, digits):.{max(digits, 0)}f}"


def offsets(pool: Pool) -> np.ndarray:
    """Each curve's mean deviation from the runs' mean."""
    return mean_of(pool.deviations)


def log_levels(pool: Pool) -> np.ndarray:
    """Each curve's mean logarithm, relative to the runs' mean, for a positive metric."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return mean_of(np.log(1 + pool.deviations / pool.moments[0]))


def log_spreads(pool: Pool) -> np.ndarray:
    """The log of each curve's spread about its own mean."""
    scaled = _scaled(pool)
    return _half_log(mean_of((scaled - mean_of(scaled)[:, None]) ** 2))


def log_white_levels(pool: Pool) -> np.ndarray:
    """The log of each curve's sample-to-sample noise, which slow errors hardly touch."""
    return _half_log(mean_of(np.diff(_scaled(pool)) ** 2))


def memories(pool: Pool) -> np.ndarray:
    """Each curve's correlation over the next few samples, bias included. Scale does not move it."""
    scaled = _scaled(pool)
    products = [mean_of(scaled[:, lag:] * scaled[:, :-lag]) / lag for lag in range(1, _LAGS + 1)]
    weight = sum(1 / lag for lag in range(1, _LAGS + 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.arctanh(np.clip(sum(products) / weight / mean_of(scaled**2), -0.999, 0.999))


def slow_variances(pool: Pool) -> np.ndarray:
    """Each curve's power, bias included, that lasts from one sample to the next."""
    return mean_of(pool.deviations[:, 1:] * pool.deviations[:, :-1])


def _scaled(pool: Pool) -> np.ndarray:
    """Deviations on an even scale.

    The runs' mean and spread are smoothed over time first. Their own noise would otherwise be
    counted as the observation's, and set a floor under a quiet one.
    """
    centre, spread = pool.moments
    centre, variance = _moving_mean(centre), _moving_mean(spread**2)
    return (pool.curves - centre) / np.sqrt(np.where(variance > 0, variance, np.nan))


def _moving_mean(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, _SMOOTHING_REACH, constant_values=np.nan)
    return mean_of(sliding_window_view(padded, 2 * _SMOOTHING_REACH + 1))


def _half_log(power: np.ndarray) -> np.ndarray:
    return np.log(np.maximum(power, 1e-12)) / 2
