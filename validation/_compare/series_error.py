"""The time-averaged integral square error between live and simulated series (TOP 5-1-030)."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from validation._compare.evidence import ComparedUnits, Trial
from validation._compare.result import MethodResult
from validation._estimate import Estimate
from validation._scoring.correlation_time import correlation_time, independent_samples

_FEWEST_TIMES = 3


class RunSeries(NamedTuple):
    time: np.ndarray
    values: np.ndarray
    """(run, time)"""
    live: np.ndarray

    def gaps(self, live: np.ndarray) -> np.ndarray:
        """For labels (shuffle, run): the mean of the live runs, less that of the others."""
        weights = live / live.sum(axis=1)[:, None] - ~live / (~live).sum(axis=1)[:, None]
        return weights @ self.values

    def integral(self, live: np.ndarray) -> np.ndarray:
        return np.asarray(np.trapezoid(self.gaps(live) ** 2, self.time) / np.ptp(self.time))


def curves_of(data: ComparedUnits) -> RunSeries | None:
    """The runs at the times that all of them have. None if the rows are not such series."""
    samples = data.samples
    if samples.time is None or samples.factors or len(data.parts) > 1 or samples.live.all():
        return None
    runs = data.units.number if data.units.kind == "run" else samples.live.astype(int)
    times, slots, counts = np.unique(samples.time, return_inverse=True, return_counts=True)
    shared = counts == runs.max() + 1
    kept = shared[slots]
    values = np.full((runs.max() + 1, shared.sum()), np.nan)
    values[runs[kept], (np.cumsum(shared) - 1)[slots[kept]]] = samples.values[kept]
    if shared.sum() < _FEWEST_TIMES or np.isnan(values).any():
        return None
    return RunSeries(times[shared], values, np.bincount(runs, samples.live) > 0)


def integral_square_error(curves: RunSeries, data: ComparedUnits) -> Trial:
    (error,), (gaps,) = curves.integral(curves.live[None]), curves.gaps(curves.live[None])
    # The interval is that of a variance, with a degree of freedom for each independent time.
    scores = stats.zscore(gaps)[None] if np.ptp(gaps) > 1e-9 * np.abs(gaps).max() else gaps * np.nan
    count = independent_samples(curves.time, correlation_time(scores, curves.time))
    alpha = data.request.alpha
    low, high = error * count / stats.chi2.isf([alpha / 2, 1 - alpha / 2], count)
    result = MethodResult(
        "ise",
        "Integral square error",
        error,
        math.nan,
        Estimate("mean square of live − sim", error, low, high),
        "Independent runs, never in logs. The error includes the noise of both sides.",
        {"times": len(curves.time)},
    )
    if data.units.kind != "run":
        return Trial(result, votes=False)
    return data.trial(result, data.shuffles.results(curves.integral))
