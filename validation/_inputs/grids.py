"""Matching times: between the runs of one side, and between the sides. Nothing is interpolated."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from validation._errors import InputError
from validation._inputs.side import MAX_SAMPLES, Side
from validation.tables._limits import check_limit
from validation.tables._timeline import Times, as_unix, is_fine, leap_seconds, single_precision_s

_TOLERANCE_IN_STEPS = 1e-4  # enough for rounding in a file, too little to hide a real offset
_FEWEST_SHARED, _LEAST_SHARE = 10, 0.1  # of two grids, neither of which holds the other
_ADVICE = "simulate at the observed times"


class Alignment(NamedTuple):
    """Where the shared times are on each side."""

    simulated: np.ndarray
    observed: np.ndarray
    notes: list[str]


def seconds_between(start: np.datetime64, end: np.datetime64) -> float:
    return float((end - start) / np.timedelta64(1, "s"))


def merge_grids(path: Path, grids: dict[str, np.ndarray]) -> tuple[np.ndarray, list[np.ndarray]]:
    """One grid that holds every run's times, and each run's places in it."""
    times = np.unique(np.concatenate(list(grids.values())))
    merged = times[np.diff(times, prepend=-np.inf) > _tolerance(grids.values())]
    places = [np.searchsorted(merged, grid, side="right") - 1 for grid in grids.values()]
    runs_at = np.bincount(np.concatenate(places))
    for run, own in zip(grids, places, strict=True):
        if len(own) == 1 and len(merged) > 2:
            raise InputError(f"{path}: run {run!r} has only one row; is its name mistyped?")
        # A run may lack some samples, but it may not keep a clock of its own.
        if len(grids) > 1 and np.mean(runs_at[own] == 1) > 0.5:
            raise InputError(f"{path}: run {run!r} is not at the other runs' times; {_ADVICE}")
    check_limit(path, len(grids) * len(merged), MAX_SAMPLES, "samples of one metric")
    return merged, places


def align(simulation: Side, observation: Side) -> Alignment:
    """Find the times that the two sides share."""
    pair = f"{simulation.path} and {observation.path}"
    if len({simulation.time_unit, observation.time_unit} - {""}) > 1:
        raise InputError(f"{pair}: one counts time in years and the other in seconds")
    tolerance = _tolerance([simulation.time, observation.time])
    if (simulation.epoch is None) != (observation.epoch is None):
        simulation, observation = _dated(simulation), _dated(observation)
    simulated, observed = simulation.time, observation.time
    if simulation.epoch is not None and observation.epoch is not None:
        observed = observed + seconds_between(simulation.epoch, observation.epoch)
        if is_fine(simulated) and is_fine(observed):
            observed += leap_seconds(simulation.epoch, np.array([observation.epoch]))
    elif simulation.from_dates or observation.from_dates:
        return _align_by_elapsed_time(pair, simulated, observed, tolerance)

    nearest = np.searchsorted(simulated, observed - tolerance).clip(max=len(simulated) - 1)
    matched = np.abs(simulated[nearest] - observed) <= tolerance
    start = max(simulated[0], observed[0]) - tolerance
    end = min(simulated[-1], observed[-1]) + tolerance
    if start > end:
        raise InputError(
            f"{pair} share no times: one covers {_span(simulation)} and the other"
            f" {_span(observation)}; {_ADVICE}"
        )
    simulated_within, observed_within = (
        (grid >= start) & (grid <= end) for grid in (simulated, observed)
    )
    shared = int(matched.sum())
    possible = min(simulated_within.sum(), observed_within.sum())
    if shared == 0 or shared < min(possible, max(_FEWEST_SHARED, _LEAST_SHARE * possible)):
        stray = observation.time[np.argmax(observed_within & ~matched)]
        raise InputError(
            f"{pair} have different time grids, and share only {shared} times: the simulation has"
            f" no sample at {_moment(observation, stray)}; {_ADVICE}"
        )
    note = (
        f"Only the {shared} times on both sides were scored, of {len(simulated)} simulated"
        f" and {len(observed)} observed."
    )
    notes = [note] if shared < max(len(simulated), len(observed)) else []
    return Alignment(nearest[matched], np.flatnonzero(matched), notes)


def _align_by_elapsed_time(
    pair: str, simulated: np.ndarray, observed: np.ndarray, tolerance: float
) -> Alignment:
    """Dates and plain numbers have no common origin, so only equal grids are safe to match."""
    if len(simulated) != len(observed) or np.ptp(simulated - observed) > tolerance:
        raise InputError(
            f"{pair}: one has dates and the other plain times, on different grids;"
            " give both sides dates, or both seconds"
        )
    everything = np.arange(len(simulated))
    note = "Only one side has dates, so the first samples were taken to be simultaneous."
    return Alignment(everything, everything, [note])


def _dated(side: Side) -> Side:
    times = as_unix(Times(side.time, side.epoch, side.time_unit))
    return replace(side, time=times.seconds, epoch=times.epoch) if times else side


def _tolerance(grids: Collection[np.ndarray]) -> float:
    step = float(min((np.diff(grid).min() for grid in grids if len(grid) > 1), default=0.0))
    rounding = max(map(single_precision_s, grids))
    return max(_TOLERANCE_IN_STEPS * step, min(rounding, step / 4))


def _moment(side: Side, time: float) -> str:
    if side.epoch is None:
        return f"{time:.12g}"
    return str(np.datetime_as_string(side.epoch + np.timedelta64(round(time * 1e3), "ms"), "ms"))


def _span(side: Side) -> str:
    return f"{_moment(side, side.time[0])} to {_moment(side, side.time[-1])}"
