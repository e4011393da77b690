"""One metric's curves, checked and pooled."""

import functools
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from validation._errors import InputError

MAX_VALUES = 50_000_000  # runs × samples of one metric
MIN_RUNS = 2
_MOMENT_RUNS = 256  # plenty for a mean, a spread or a correlation time
_ROUNDING = 1e-11
_LARGEST = 1e150  # stands for infinity, which is extreme and not missing; its square is finite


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

    @functools.cached_property
    def comparable(self) -> np.ndarray:
        """(time,): where there are curves enough to hold one against the others."""
        return len(self.curves) - self.missing.sum(axis=0) > MIN_RUNS

    def at(self, kept: np.ndarray) -> "Pool":
        if kept.all():
            return self
        return Pool(self.time[kept], self.curves.compress(kept, axis=1), self.notes)

    def first_runs(self, count: int = _MOMENT_RUNS) -> "Pool":
        """A small copy; by default with as many runs as `moments` uses."""
        return Pool(self.time, self.curves[: count + 1].copy(), self.notes)

    @functools.cached_property
    def moments(self) -> tuple[np.ndarray, np.ndarray]:
        """The runs' mean and standard deviation at each time."""
        runs = self.runs[:_MOMENT_RUNS]
        centre = mean_of(runs, axis=0)
        spread = np.sqrt(mean_of((runs - centre) ** 2, axis=0) * len(runs) / (len(runs) - 1))
        return centre, np.where(spread > _ROUNDING * np.abs(centre), spread, 0.0)

    @functools.cached_property
    def deviations(self) -> np.ndarray:
        """The observation and the first runs, less the runs' mean."""
        return self.curves[: _MOMENT_RUNS + 1] - self.moments[0]

    @functools.cached_property
    def standardised(self) -> np.ndarray:
        """`deviations` in units of the runs' spread; NaN where they have none."""
        return self.deviations / np.where(self.moments[1] > 0, self.moments[1], np.nan)


def mean_of(values: np.ndarray, axis: int | None = -1) -> np.ndarray:
    """The mean of what is not NaN; NaN, and no warning, where that is nothing."""
    missing = np.isnan(values)
    if values.size and not missing.any():
        return values.mean(axis=axis)
    with np.errstate(invalid="ignore"):
        return np.where(missing, 0.0, values).sum(axis=axis) / (~missing).sum(axis=axis)


def moving_mean(values: np.ndarray, reach: int) -> np.ndarray:
    """Along the last axis, over `reach` samples to each side, of what is not NaN."""
    present = ~np.isnan(values)
    window = np.ones(2 * reach + 1)
    sums, counts = (
        np.apply_along_axis(np.convolve, -1, part, window)[..., reach : reach + values.shape[-1]]
        for part in (np.where(present, values, 0.0), present)
    )
    return sums / np.where(counts > 0, counts, np.nan)


def as_numbers(values: ArrayLike, what: str) -> np.ndarray:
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


def check_size(n_runs: int, n_times: int) -> None:
    if n_runs * n_times > MAX_VALUES:
        raise InputError(
            f"{n_runs:,} runs of {n_times:,} samples are {n_runs * n_times:,} values for each"
            f" metric; scoring is limited to {MAX_VALUES:,}"
        )


def pool_of(name: str, simulated: ArrayLike, observed: ArrayLike, time: np.ndarray | None) -> Pool:
    """One metric's curves at the times where the observation can be held against the runs."""
    return with_shared_gaps(whole_pool(name, simulated, observed, time))


def whole_pool(
    name: str, simulated: ArrayLike, observed: ArrayLike, time: np.ndarray | None
) -> Pool:
    """Check one metric's arrays and pool them. Without `time`, samples are 1 apart."""
    runs = as_numbers(simulated, f"simulated {name!r}")
    observation = as_numbers(observed, f"observed {name!r}")
    if observation.ndim == 2 and len(observation) == 1:
        observation = observation[0]
    if runs.ndim != 2 or observation.ndim != 1:
        raise InputError(
            f"metric {name!r} needs a (run, time) simulation and a (time,) observation,"
            f" not {runs.shape} and {observation.shape}"
        )
    time = np.arange(float(len(observation))) if time is None else time
    if not runs.shape[1] == len(observation) == len(time):
        raise InputError(
            f"metric {name!r} has {runs.shape[1]} simulated and {len(observation)} observed samples"
            f" for {len(time)} times; simulate at the observed times"
        )
    if len(runs) < MIN_RUNS:
        raise InputError(f"metric {name!r} has {len(runs)} simulated run; bounds need {MIN_RUNS}")
    check_size(*runs.shape)
    curves = np.vstack([observation, runs])
    np.clip(curves, -_LARGEST, _LARGEST, out=curves)
    _tie_rounding_noise(curves)
    return Pool(time, curves)


def with_shared_gaps(whole: Pool) -> Pool:
    """The comparable times, with notes on what is missing.

    Gaps that the runs have too are part of the model, and all curves keep their own. An
    observation with far more gaps lends them to the runs, so that both have the same duration.
    """
    observed_lacks, runs_lack, usable = whole.missing[0], whole.missing[1:], whole.comparable
    gaps_of_runs = (runs_lack & usable).sum(axis=1)
    if (observed_lacks & usable).sum() > np.quantile(gaps_of_runs, 0.9):
        usable = usable & ~observed_lacks
    observed_gaps = int((observed_lacks & ~runs_lack.all(axis=0)).sum())
    unmatched = int((~observed_lacks & ~usable).sum())
    notes = []
    if observed_gaps:
        notes.append(f"The observation lacks {observed_gaps} of {len(usable)} samples.")
    if gaps_of_runs.any():
        notes.append(f"The runs lack {gaps_of_runs.mean():.3g} samples on average.")
    if unmatched:
        notes.append(f"{unmatched} observed samples have fewer than two runs to compare with.")
    pool = whole.at(usable)
    return replace(pool, notes=tuple(notes)) if notes else pool


def _tie_rounding_noise(curves: np.ndarray) -> None:
    """Values that differ only in their last bits are equal: ranks would make much of them."""
    low, high = np.fmin.reduce(curves), np.fmax.reduce(curves)
    flat = (high > low) & (high - low <= _ROUNDING * np.abs(high))
    curves[:, flat] = np.where(np.isnan(curves[:, flat]), np.nan, high[flat])
