"""One metric's curves in memory, and means that allow for missing samples."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from validation._errors import InputError

MOMENT_RUNS = 256  # plenty for a mean, a spread or a correlation time
MIN_RUNS = 2
ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Pool:
    """The observation (row 0) and the runs. A missing sample is NaN."""

    time: np.ndarray
    curves: np.ndarray
    notes: tuple[str, ...] = ()

    @property
    def observed(self) -> np.ndarray:
        return self.curves[0]

    @property
    def runs(self) -> np.ndarray:
        return self.curves[1:]

    @functools.cached_property
    def missing(self) -> np.ndarray:
        return np.isnan(self.curves)

    def at(self, kept: np.ndarray) -> "Pool":
        if kept.all():
            return self
        return Pool(self.time[kept], self.curves.compress(kept, axis=1), self.notes)

    def first_runs(self, count: int = MOMENT_RUNS) -> "Pool":
        """A small copy; by default with as many runs as `moments` uses."""
        return Pool(self.time, self.curves[: count + 1].copy(), self.notes)

    @functools.cached_property
    def moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The runs' mean and standard deviation at each time."""
        runs = self.runs[:MOMENT_RUNS]
        centre = mean_of(runs, axis=0)
        spread = np.sqrt(mean_of((runs - centre) ** 2, axis=0) * len(runs) / (len(runs) - 1))
        return centre, np.where(spread > ROUNDING * np.abs(centre), spread, 0.0)

    @functools.cached_property
    def deviations(self) -> np.ndarray:
        """The observation and the first runs, less the runs' mean."""
        return self.curves[: MOMENT_RUNS + 1] - self.moments[0]

    def standardised(self, count: int) -> np.ndarray:
        """So many runs, from their mean and in their spread; NaN where they have none."""
        centre, spread = self.moments
        return (self.runs[:count] - centre) / np.where(spread > 0, spread, np.nan)


def mean_of(values: np.ndarray, axis: int | None = -1) -> np.ndarray:
    """The mean of what is not NaN; NaN, and no warning, where that is nothing."""
    with np.errstate(invalid="ignore"):
        if values.size and not np.isnan(of_all := values.mean(axis=axis)).any():
            return of_all
        missing = np.isnan(values)
        return np.where(missing, 0.0, values).sum(axis=axis) / (~missing).sum(axis=axis)


def quantile_of(curves: np.ndarray, share: float) -> np.ndarray:
    """(curve,), of what is not NaN. NumPy's own would loop over the curves in Python."""
    ascending, last = np.sort(curves), (~np.isnan(curves)).sum(axis=1) - 1
    below, above = (
        ascending[np.arange(len(curves)), whole(share * last).astype(int)]
        for whole in (np.floor, np.ceil)
    )
    return below + (above - below) * (share * last % 1)


def moving_mean(values: np.ndarray, reach: int) -> np.ndarray:
    """Along the last axis, over `reach` samples to each side, of what is not NaN."""
    if not reach:
        return values
    present = ~np.isnan(values)
    window = np.ones(2 * reach + 1)
    sums, counts = (
        np.apply_along_axis(np.convolve, -1, part, window)[..., reach : reach + values.shape[-1]]
        for part in (np.where(present, values, 0.0), present)
    )
    return sums / np.where(counts > 0, counts, np.nan)


def as_numbers(values: ArrayLike, what: str) -> np.ndarray:
    if type(values) is np.ndarray and values.dtype == float:
        return values
    try:
        if np.iscomplexobj(values):
            raise TypeError
        return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{what} is not an array of real numbers") from None


def checked_times(time: ArrayLike) -> np.ndarray:
    times = as_numbers(time, "time")
    if times.ndim != 1 or not np.isfinite(times).all() or (np.diff(times) <= 0).any():
        raise InputError("time must be one-dimensional, finite and strictly increasing")
    return times
