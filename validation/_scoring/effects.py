"""Whether a statistic of the observation lies beyond the scatter of the runs' own."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr

from validation._scoring.pool import Pool, mean_of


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

    @property
    def reach(self) -> float:
        """The largest size that the data allow, at three standard deviations."""
        return abs(self.size) + 3 * self.error

    def __str__(self) -> str:
        return plus_minus(abs(self.size), self.error)

    def as_ratio(self) -> str:
        """For the effect on a logarithm."""
        if self.size < math.log(1e-3):
            return "under 0.001"
        return plus_minus(math.exp(self.size), math.exp(self.size) * self.error)


def plus_minus(value: float, error: float) -> str:
    """Both rounded to the error's first digit, or first two if it starts with a 1."""
    digits = -math.floor(math.log10(max(error, abs(value) * 1e-4, 1e-30) / 2))
    if abs(value) >= 1e7:
        return f"{value:.2g} ± {error:.1g}"
    return f"{round(value, digits):.{max(digits, 0)}f} ± {round(error, digits):.{max(digits, 0)}f}"


def log_levels(pool: Pool) -> np.ndarray:
    """Each curve's mean logarithm, relative to the runs' mean, for a positive metric."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return mean_of(np.log(1 + pool.deviations / pool.moments[0]))


def log_spreads(values: np.ndarray) -> np.ndarray:
    """The log of each curve's spread about its own mean."""
    return np.log(np.maximum(mean_of((values - mean_of(values)[:, None]) ** 2), 1e-24)) / 2


def correlations(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Fisher's z of each curve's correlation about zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = np.sqrt(mean_of(first**2) * mean_of(second**2))
        return np.arctanh(np.clip(mean_of(first * second) / scale, -0.999, 0.999))
