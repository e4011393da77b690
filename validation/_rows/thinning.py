"""Finding rows that form a series, and thinning them until they are nearly independent."""

from dataclasses import dataclass, replace

import numpy as np

from validation._rows.samples import Samples, group_numbers, rows_by_group
from validation._rows.surface import is_replicated, residuals
from validation._scoring.correlation_time import correlation_time

# Rows one τ apart still correlate by 1/e, which doubles the variance of their mean.
_SPACING_IN_TAUS = 4
# Standard errors of correlation: to prove a series, and to confirm an expected one.
_CLEAR, _SUSPECT = 3.0, 1.3
_LAGS = 8
_MOST_SERIES = 100


@dataclass(frozen=True)
class _Side:
    """One source's series, each as row numbers in order. `residuals` have a mean square of 1."""

    series: list[np.ndarray]
    clock: np.ndarray
    residuals: np.ndarray

    def thinned(self, tau: float) -> "_Side":
        return replace(self, series=[self._spaced(rows, tau) for rows in self.series])

    def evidence(self) -> float:
        """Correlation in standard errors: between neighbours, or over the first few lags."""
        # Zeros between the series keep them apart.
        gap = np.zeros(_LAGS)
        chain = np.concatenate(
            [part for rows in self.series for part in (self.residuals[rows], gap)]
        )
        products = [chain[lag:] * chain[:-lag] for lag in range(1, _LAGS + 1)]
        pooled = (products[0], np.concatenate(products))
        return max(part.sum() / np.sqrt(np.count_nonzero(part) or 1) for part in pooled)

    def tau(self) -> float:
        steps = np.concatenate([np.diff(self.clock[rows]) for rows in self.series])
        if not steps.any():
            return 0.0
        longest = sorted(self.series, key=len, reverse=True)[:_MOST_SERIES]
        padded = np.full((len(longest), len(longest[0])), np.nan)
        for padded_row, rows in zip(padded, longest, strict=True):
            padded_row[: len(rows)] = self.residuals[rows]
        in_steps = correlation_time(padded, np.arange(len(padded.T))) if np.nansum(padded**2) else 1
        tau = in_steps * float(np.median(steps[steps > 0]))
        # Under white noise, a slow drift or a run's own bias outlasts the fall to 1/e.
        while self.thinned(tau).evidence() > _SUSPECT:
            tau *= 2
        return tau

    def _spaced(self, rows: np.ndarray, tau: float) -> np.ndarray:
        kept, due = [], -np.inf
        for row in rows:
            if self.clock[row] >= due:
                kept.append(row)
                due = self.clock[row] + _SPACING_IN_TAUS * tau
        return np.array(kept)


def run_numbers(samples: Samples) -> np.ndarray:
    """Which run each row is from. Unless runs are named, a time that recurs starts another."""
    numbers = np.zeros(len(samples), int)
    if samples.time is None:
        return numbers
    if samples.run is not None:
        named = group_numbers(samples.live, samples.run)
        if named.max() + 1 < len(samples):  # else it only numbers the rows
            return named
    for rows in rows_by_group(group_numbers(samples.live, samples.condition, samples.time)):
        numbers[rows] = np.arange(len(rows))
    return group_numbers(samples.live, numbers)


def thin(samples: Samples, notes: list[str]) -> tuple[Samples, float | None]:
    """Nearly independent rows, and τ if any had to go."""
    timed = samples.time is not None
    members = [np.flatnonzero(samples.live), np.flatnonzero(~samples.live)]
    sides = [_examine(samples[rows]) for rows in members]
    expected = timed or any(side.evidence() > _CLEAR for side in sides)
    taus = [side.tau() if expected and side.evidence() > _SUSPECT else 0.0 for side in sides]
    if timed:  # a short series hides its own correlation
        taus = [max(taus)] * 2
    live, sim = (
        rows[np.concatenate(side.thinned(tau).series)]
        for rows, side, tau in zip(members, sides, taus, strict=True)
    )
    if len(live) + len(sim) == len(samples):
        if timed:
            notes.append("The rows have times but show no serial correlation, so all were kept.")
        return samples, None
    notes.append(
        f"The rows are correlated in {'time' if timed else 'row order'}, with τ = {max(taus):.3g}"
        f"{'' if timed else ' rows'}. They were thinned to one in every {_SPACING_IN_TAUS} τ, which"
        f" leaves {len(live)} of {len(members[0])} live and {len(sim)} of {len(members[1])}"
        " simulated rows." + ("" if timed else " If a factor explains the order, name it.")
    )
    return samples[np.sort(np.concatenate([live, sim]))], max(taus)


def _examine(side: Samples) -> _Side:
    groups = group_numbers(run_numbers(side), side.condition * is_replicated(side))
    clock = np.arange(len(side)) if side.time is None else side.time
    series = [rows[np.argsort(clock[rows], kind="stable")] for rows in rows_by_group(groups)]
    rest = residuals(side)
    # A table sorted by its response looks like a slow drift, but is none.
    if side.time is None and all(_is_monotonic(side.values[rows]) for rows in series):
        rest = np.zeros(len(side))
    return _Side(series, clock, rest / (np.sqrt(np.mean(rest**2)) or 1.0))


def _is_monotonic(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())
