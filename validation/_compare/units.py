"""The units of evidence: whole runs, long stretches of a series, or single rows."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from validation._compare.reference import Reference
from validation._compare.result import PLURALS, Unit
from validation._rows.samples import Samples, group_numbers, is_numeric, rows_by_group

# Stretches this many τ long understate the variance of a mean by about an eighth.
_TAUS_IN_A_STRETCH = 8
# Standard errors of correlation that show a series: between neighbours, with and without a time
# column, and between longer pieces. One source alone needs one more.
_TIMED, _UNTIMED, _COARSE = 1.3, 1.7, 2.5
_SHORT_TABLE, _UNTIMED_IF_SHORT = 64, 2.0  # too short for four stretches on each side
_FEW_STRETCHES, _MANY_STRETCHES = 4, 40
_FEWEST_TO_RANK = 3
_NAME_THE_RUNS = " If a column names the runs, give it with --column run=NAME."


class Units(NamedTuple):
    number: np.ndarray
    """For each row: 0, 1, 2, …, with the simulated units first."""
    kind: Unit
    tau: float | None = None

    @property
    def plural(self) -> str:
        return PLURALS[self.kind]

    def count(self, rows: np.ndarray) -> int:
        return len(np.unique(self.number[rows]))


def units_of(reference: Reference, values: np.ndarray, notes: list[str]) -> Units:
    samples = reference.samples
    runs = _named_runs(samples)
    if runs is None:
        runs = _recurring_runs(samples)
    if runs is not None:
        return Units(runs, "run")
    clock = np.arange(len(samples)) if samples.time is None else samples.time
    sides = [np.flatnonzero(side) for side in (~samples.live, samples.live) if side.any()]
    series = [_in_order(rows, samples, clock) for rows in sides]
    scatter = reference.scatter(values)
    noises = [_ranked(scatter[rows], samples, rows) for rows in series]
    untimed = _UNTIMED_IF_SHORT if len(samples) < _SHORT_TABLE else _UNTIMED
    threshold = untimed if samples.time is None else _TIMED
    own = [_stretch_length([noise], threshold + 1, _COARSE + 1) for noise in noises]
    length = max(*own, _stretch_length(noises, threshold, _COARSE))
    if length <= 1:
        return Units(group_numbers(samples.live, np.arange(len(samples))), "row")

    counts = [_stretch_count(len(rows), length) for rows in series]
    alone = [_stretch_count(len(rows), one) for rows, one in zip(series, own, strict=True)]
    if min(counts) < _FEW_STRETCHES and max(alone) >= _MANY_STRETCHES > min(alone):
        # One source wanders and the other plainly does not. The first is then a single draw.
        counts = [count if count >= _MANY_STRETCHES else 1 for count in alone]
    stretch = np.zeros(len(samples), int)
    for rows, count in zip(series, counts, strict=True):
        stretch[rows] = np.arange(len(rows)) * count // len(rows)
    steps = np.concatenate([np.diff(clock[rows]) for rows in series])
    step = float(np.median(steps[steps > 0])) if (steps > 0).any() else 1.0
    tau = step * min(length / _TAUS_IN_A_STRETCH, max(map(len, series)))
    notes.append(
        f"Neighbouring rows are correlated, with τ = {tau:.3g}"
        + (" rows" if samples.time is None else "")
        + ". All are used, but only long stretches count as independent."
        + (_NAME_THE_RUNS if samples.time is None else "")
    )
    return Units(group_numbers(samples.live, stretch), "stretch", tau)


def _named_runs(samples: Samples) -> np.ndarray | None:
    if samples.run is None:
        return None
    blank = np.isnan(samples.run) if is_numeric(samples.run) else samples.run == ""
    runs = group_numbers(samples.live, samples.run, blank * np.arange(len(samples)))
    return runs if runs.max() + 1 < len(samples) else None  # else it only numbers the rows


def _recurring_runs(samples: Samples) -> np.ndarray | None:
    """Runs without names show as times that come again in the same condition."""
    if samples.time is None or len(np.unique(samples.time)) < 3:
        return None
    time, live = samples.time, samples.live
    slots = group_numbers(live, samples.condition, time)
    shared = live.all() or np.isin(time[live], time[~live]).mean() > 0.5
    if not shared or np.mean(np.bincount(slots)[slots] > 1) < 0.5:
        return None
    runs = np.zeros(len(samples), int)
    for rows in rows_by_group(group_numbers(live, time)):
        runs[rows] = np.arange(len(rows))
    for rows in rows_by_group(live.astype(int)):
        restarts = np.cumsum(np.diff(time[rows], prepend=time[rows[0]] - 1) <= 0)
        if restarts[-1] == runs[rows].max():  # one run after another, perhaps of unequal lengths
            runs[rows] = restarts
    return group_numbers(live, runs)


def _in_order(rows: np.ndarray, samples: Samples, clock: np.ndarray) -> np.ndarray:
    """By time; or condition by condition, if each starts the clock again."""
    restarts = 2 * len(np.unique(clock[rows])) <= len(rows)
    return rows[np.lexsort((clock[rows], samples.condition[rows] * restarts))]


def _ranked(scatter: np.ndarray, samples: Samples, rows: np.ndarray) -> np.ndarray:
    """Centred ranks, which no wild row can spoil."""
    if samples[rows].is_sorted_by_response:
        return np.zeros(len(rows))
    # A wild row moves its whole condition, so one with enough rows is ranked by itself.
    condition, ranks = samples.condition[rows], np.empty(len(rows))
    alone = np.bincount(condition)[condition] >= _FEWEST_TO_RANK
    for group in rows_by_group(np.where(alone, condition, -1)):
        ranks[group] = stats.rankdata(scatter[group]) / (len(group) + 1) - 0.5
    return ranks


def _stretch_length(noises: list[np.ndarray], threshold: float, coarse: float) -> float:
    """In rows. Pieces of 1, 3, 9, … rows are tried, since white noise can hide a slow drift."""
    length, piece = 1.0, 1
    while noises := [noise for noise in noises if len(noise) >= 8 and np.ptp(noise) > 1e-9]:
        scores = [(noise - noise.mean()) / noise.std() for noise in noises]
        count = sum(map(len, scores))
        found = sum(score[1:] @ score[:-1] for score in scores) / count
        if found * math.sqrt(count) > (threshold if piece == 1 else coarse):
            # A series' own mean takes some of its correlation away.
            kept = min(found + (1 + 3 * found) * len(scores) / count, 0.999)
            # The means of pieces correlate as single rows two thirds as far apart do.
            apart = max(1, 2 * piece / 3)
            length = max(length, _TAUS_IN_A_STRETCH * apart * 2 * kept / (1 - kept**2))
        noises = [noise[: len(noise) // 3 * 3].reshape(-1, 3).mean(axis=1) for noise in noises]
        piece *= 3
    return length


def _stretch_count(rows: int, length: float) -> int:
    return max(int(rows / length), 2 if 2 * rows >= length and rows > 1 else 1)
