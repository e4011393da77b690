"""One metric's curves, checked and put together, however many they are."""

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from validation._errors import InputError
from validation._scoring.grid import Grid, by_curve, chunks, extremes_of, new_grid
from validation._scoring.pool import MIN_RUNS, MOMENT_RUNS, ROUNDING, Pool, as_numbers

MAX_VALUES = 250_000_000  # runs × samples of one metric, which take 7 GB of temporary files
_MAX_POOLED = 50_000_000
_LARGEST = 1e150  # stands for infinity, which is extreme and not missing; its square is finite


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The observation (row 0) and all the runs. A missing sample is NaN."""

    time: np.ndarray
    curves: Grid
    runs_lacking: np.ndarray
    """(time,): how many runs have no sample."""
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, time: np.ndarray, curves: Grid) -> "Ensemble":
        counts = (np.isnan(runs).sum(axis=0, dtype=np.int32) for _, runs in by_curve(curves, 1))
        return cls(time, curves, sum(counts, np.zeros(len(time), int)))

    @property
    def n_runs(self) -> int:
        return len(self.curves) - 1

    @functools.cached_property
    def head(self) -> Pool:
        """With as many runs as a mean or a spread needs."""
        return Pool(self.time, self.curves[: MOMENT_RUNS + 1], self.notes)

    @property
    def observed_lacks(self) -> np.ndarray:
        return np.isnan(self.curves[:1][0])

    @property
    def runs_have(self) -> np.ndarray:
        """(time,): where at least one has a sample."""
        return self.runs_lacking < self.n_runs

    @property
    def comparable(self) -> np.ndarray:
        """(time,): where there are curves enough to hold one against the others."""
        return len(self.curves) - self.runs_lacking - self.observed_lacks > MIN_RUNS

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        return extremes_of(self.curves, first=1)

    def gap_counts(self, counted: np.ndarray) -> np.ndarray:
        """(curve,): the samples that each lacks at the `counted` times."""
        if not self.runs_lacking[counted].any():
            return np.append(self.observed_lacks[counted].sum(), np.zeros(self.n_runs, int))
        return np.concatenate(
            [np.isnan(c[:, counted]).sum(axis=1) for _, c in by_curve(self.curves)]
        )

    def at(self, kept: np.ndarray) -> "Ensemble":
        if kept.all():
            return self
        fewer = new_grid((len(self.curves), int(kept.sum())), float)
        for rows, curves in by_curve(self.curves):
            fewer[rows] = curves.compress(kept, axis=1)
        return Ensemble(self.time[kept], fewer, self.runs_lacking[kept], self.notes)


def check_size(n_runs: int, n_times: int, limit: int = MAX_VALUES) -> None:
    if n_runs * n_times > limit:
        raise InputError(
            f"{n_runs:,} runs of {n_times:,} samples are {n_runs * n_times:,} values for each"
            f" metric; the limit is {limit:,}"
        )


def pool_of(name: str, simulated: ArrayLike, observed: ArrayLike, time: np.ndarray | None) -> Pool:
    """All of one metric in memory, at the times where the observation can be held against it."""
    shared = with_shared_gaps(ensemble_of(name, simulated, observed, time, _MAX_POOLED))
    return Pool(shared.time, shared.curves[:], shared.notes)


def ensemble_of(
    name: str, simulated: Any, observed: ArrayLike, time: np.ndarray | None, limit: int = MAX_VALUES
) -> Ensemble:
    """An array on disk is read a few runs at a time. Without `time`, samples are 1 apart."""
    what = f"simulated {name!r}"
    runs = simulated if hasattr(simulated, "shape") else as_numbers(simulated, what)
    observation = as_numbers(observed, f"observed {name!r}")
    if observation.ndim == 2 and len(observation) == 1:
        observation = observation[0]
    if len(runs.shape) != 2 or observation.ndim != 1:
        raise InputError(
            f"metric {name!r} needs a (run, time) simulation and a (time,) observation,"
            f" not {runs.shape} and {observation.shape}"
        )
    n_runs, n_times = runs.shape
    time = np.arange(float(len(observation))) if time is None else time
    if not n_times == len(observation) == len(time):
        raise InputError(
            f"metric {name!r} has {n_times} simulated and {len(observation)} observed samples"
            f" for {len(time)} times; simulate at the observed times"
        )
    if n_runs < MIN_RUNS:
        raise InputError(f"metric {name!r} has {n_runs} simulated run; bounds need {MIN_RUNS}")
    check_size(n_runs, n_times, limit)
    curves = new_grid((n_runs + 1, n_times), float)
    curves[:1] = observation[None]
    for rows in chunks(n_runs, n_times):
        curves[rows.start + 1 : rows.stop + 1] = as_numbers(runs[rows], what)
    _tame(curves)
    return Ensemble.of(time, curves)


def with_shared_gaps(whole: Ensemble) -> Ensemble:
    """The comparable times, with notes on what is missing.

    Gaps that the runs have too are part of the model, and all curves keep their own. An
    observation with far more gaps lends them to the runs, so that both have the same duration.
    """
    observed_lacks, usable = whole.observed_lacks, whole.comparable
    gaps_of_observed, gaps_of_runs = np.split(whole.gap_counts(usable), [1])
    if gaps_of_observed > np.quantile(gaps_of_runs, 0.9):
        usable = usable & ~observed_lacks
    observed_gaps = int((observed_lacks & whole.runs_have).sum())
    unmatched = int((~observed_lacks & ~usable).sum())
    notes = []
    if observed_gaps:
        notes.append(f"The observation lacks {observed_gaps} of {len(usable)} samples.")
    if gaps_of_runs.any():
        notes.append(f"The runs lack {gaps_of_runs.mean():.3g} samples on average.")
    if unmatched:
        notes.append(f"{unmatched} observed samples have fewer than two runs to compare with.")
    return replace(whole.at(usable), notes=tuple(notes))


def _tame(grid: Grid) -> None:
    """Limit huge values, and tie those that differ only in their last bits.

    Ranks would make much of such rounding noise.
    """
    extremes = np.array(extremes_of(grid))
    low, high = np.clip(extremes, -_LARGEST, _LARGEST)
    flat = (high > low) & (high - low <= ROUNDING * np.abs(high))
    if flat.any() or (np.abs(extremes) > _LARGEST).any():
        for rows, curves in by_curve(grid):
            grid[rows] = np.clip(curves, np.where(flat, high, -_LARGEST), _LARGEST)
