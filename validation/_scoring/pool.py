"""One metric's curves, checked and pooled."""

import functools
from dataclasses import dataclass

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
    """The observation (row 0) and the runs, at the times where they can be compared."""

    time: np.ndarray
    curves: np.ndarray
    notes: tuple[str, ...]

    @property
    def observed(self) -> np.ndarray:
        return self.curves[0]

    @property
    def runs(self) -> np.ndarray:
        return self.curves[1:]

    def first_runs(self) -> "Pool":
        """A small copy, with as many runs as `moments` uses."""
        return Pool(self.time, self.curves[: _MOMENT_RUNS + 1].copy(), self.notes)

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


def as_numbers(values: ArrayLike, what: str) -> np.ndarray:
    try:
        if np.iscomplexobj(values):
            raise TypeError
        return np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{what} is not an array of real numbers") from None


def check_size(n_runs: int, n_times: int) -> None:
    if n_runs * n_times > MAX_VALUES:
        raise InputError(
            f"{n_runs:,} runs of {n_times:,} samples are {n_runs * n_times:,} values for each"
            f" metric; scoring is limited to {MAX_VALUES:,}"
        )


def pool_of(name: str, simulated: ArrayLike, observed: ArrayLike, time: np.ndarray | None) -> Pool:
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
    usable, notes = _usable_times(np.isnan(runs), np.isnan(observation))
    curves = np.empty((len(runs) + 1, usable.sum()))
    curves[0] = observation[usable]
    np.compress(usable, runs, axis=1, out=curves[1:])
    np.clip(curves, -_LARGEST, _LARGEST, out=curves)
    _tie_rounding_noise(curves)
    return Pool(time[usable], curves, notes)


def _usable_times(
    runs_lack: np.ndarray, observed_lacks: np.ndarray
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Which times to keep, and what to tell the user about missing samples."""
    runs_present = len(runs_lack) - runs_lack.sum(axis=0)
    usable = runs_present + ~observed_lacks > MIN_RUNS
    # Gaps that the runs have too are part of the model, and all curves keep their own. An
    # observation with far more gaps lends them to the runs; else it would stand out by its gaps.
    gaps_of_runs = (runs_lack & usable).sum(axis=1)
    if (observed_lacks & usable).sum() > np.quantile(gaps_of_runs, 0.9):
        usable &= ~observed_lacks
    observed_gaps = int((observed_lacks & (runs_present > 0)).sum())
    unmatched = int((~observed_lacks & ~usable).sum())
    notes = []
    if observed_gaps:
        notes.append(f"The observation lacks {observed_gaps} of {len(usable)} samples.")
    if gaps_of_runs.any():
        notes.append(f"The runs lack {gaps_of_runs.mean():.3g} samples on average.")
    if unmatched:
        notes.append(f"{unmatched} observed samples have fewer than two runs to compare with.")
    return usable, tuple(notes)


def _tie_rounding_noise(curves: np.ndarray) -> None:
    """Values that differ only in their last bits are equal: ranks would make much of them."""
    low, high = np.fmin.reduce(curves), np.fmax.reduce(curves)
    flat = (high > low) & (high - low <= _ROUNDING * np.abs(high))
    curves[:, flat] = np.where(np.isnan(curves[:, flat]), np.nan, high[flat])
