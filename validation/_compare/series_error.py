"""The time-averaged integral square error between live and simulated series (TOP 5-1-030)."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from validation._compare.result import Estimate, MethodResult
from validation._compare.shuffles import share_as_large
from validation._rows.samples import Samples
from validation._rows.surface import standardised
from validation._rows.thinning import run_numbers
from validation._scoring.correlation_time import correlation_time, independent_samples

_FEWEST_TIMES = 3


class Curves(NamedTuple):
    time: np.ndarray
    values: np.ndarray
    """(run, time)"""
    live: np.ndarray

    def gaps(self, live: np.ndarray) -> np.ndarray:
        """The mean of the runs `live`, less that of the others."""
        return np.where(live, 1 / live.sum(), -1 / (~live).sum()) @ self.values

    def integral(self, live: np.ndarray) -> float:
        return float(np.trapezoid(self.gaps(live) ** 2, self.time) / np.ptp(self.time))


def curves_of(samples: Samples) -> Curves | None:
    """The runs at the times that all of them have. None if the rows are not such series."""
    if samples.time is None or samples.factors:
        return None
    runs = run_numbers(samples)
    times, slots, counts = np.unique(samples.time, return_inverse=True, return_counts=True)
    shared = counts == runs.max() + 1
    kept = shared[slots]
    values = np.full((runs.max() + 1, shared.sum()), np.nan)
    values[runs[kept], (np.cumsum(shared) - 1)[slots[kept]]] = samples.values[kept]
    if shared.sum() < _FEWEST_TIMES or np.isnan(values).any():
        return None
    return Curves(times[shared], values, np.bincount(runs, samples.live) > 0)


def integral_square_error(curves: Curves, alpha: float, seed: int) -> MethodResult:
    error, p_value = curves.integral(curves.live), math.nan
    if math.comb(len(curves.live), int(curves.live.sum())) * alpha >= 1:
        random = np.random.default_rng(seed)
        shuffled = (random.permutation(curves.live) for _ in range(round(50 / alpha) - 1))
        p_value = share_as_large(np.array([error, *map(curves.integral, shuffled)]))[0]
    return MethodResult(
        "ise",
        "Integral square error",
        error,
        p_value,
        Estimate("mean square of live − sim", error, *_interval(curves, error, alpha)),
        "Independent runs, unthinned and never in logs. The error includes the noise of both sides,"
        f" so its p-value comes from shuffling whole runs, which takes {math.ceil(1 / alpha)}.",
        {"times": len(curves.time)},
    )


def _interval(curves: Curves, error: float, alpha: float) -> tuple[float, float]:
    """That of a variance, with a degree of freedom for each independent time."""
    gaps = standardised(curves.gaps(curves.live))
    tau = correlation_time(gaps[None], curves.time) if gaps.any() else math.nan
    count = independent_samples(curves.time, tau)
    low, high = error * count / stats.chi2.isf([alpha / 2, 1 - alpha / 2], count)
    return low, high
