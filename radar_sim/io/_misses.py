"""Many radars log only their detections, so a missed one leaves no row."""

from dataclasses import replace

import numpy as np

from radar_sim._scenario import Scenario
from radar_sim._sensor.echo import snr_at_range_db
from radar_sim._sensor.fluctuation import miss_probability
from radar_sim._truth.passes import MAX_SAMPLES
from radar_sim.io._readings import MEASURED, Readings

_JITTER = 0.1  # of a step
_PLAUSIBLE_MISSES = 1e-4


def with_unlogged_misses(readings: Readings, scenario: Scenario, gaps: str) -> Readings:
    """Give a steady radar's skipped beats a row each, where they count as missed detections.

    Else the runs would miss some of the logged times, and the radar none of them. Unless all gaps
    are said to be misses, only those count that the model could miss too, from end to end.
    """
    time_s, detected = readings.time_s, ~np.isnan(readings.range_m)
    if gaps == "unobserved" or (gaps == "auto" and not detected.all()):
        return readings
    skipped_s = _skipped_beats(time_s)
    if gaps == "auto":
        range_m = np.interp(skipped_s, time_s, readings.range_m)
        chance = miss_probability(scenario, snr_at_range_db(scenario.radar, np.abs(range_m)))
        gap = np.searchsorted(time_s, skipped_s)
        log_chance_of_gap = np.bincount(gap, np.log(chance + 1e-300))[gap]
        skipped_s = skipped_s[log_chance_of_gap > np.log(_PLAUSIBLE_MISSES)]
    if not len(skipped_s):
        return readings
    places = np.searchsorted(time_s, skipped_s)
    changes = {
        name: np.insert(values, places, np.nan, axis=0)
        for name in MEASURED
        if (values := getattr(readings, name)) is not None
    }
    if readings.earth_fixed is not None:
        states = _between(time_s, readings.earth_fixed, skipped_s)
        changes["earth_fixed"] = np.insert(readings.earth_fixed, places, states, axis=0)
    note = f"{len(skipped_s)} beats of the radar have no row, and count as missed detections."
    time_s = np.insert(time_s, places, skipped_s)
    return replace(readings, time_s=time_s, notes=[*readings.notes, note], **changes)


def _skipped_beats(time_s: np.ndarray) -> np.ndarray:
    """None at all unless the steps are whole multiples of the shortest."""
    steps = np.diff(time_s)
    step = np.median(steps[steps <= steps.min() * (1 + 2 * _JITTER)])
    if step <= 0 or (time_s[-1] - time_s[0]) / step >= MAX_SAMPLES:
        return np.empty(0)
    beats = np.rint(steps / step).astype(int)
    if np.mean(np.abs(steps / step - beats) > _JITTER) > _JITTER:
        return np.empty(0)
    gaps = np.flatnonzero(beats > 1)
    between = [np.linspace(time_s[i], time_s[i + 1], beats[i] + 1)[1:-1] for i in gaps]
    return np.concatenate([[], *between])


def _between(time_s: np.ndarray, states: np.ndarray, wanted_s: np.ndarray) -> np.ndarray:
    from scipy.interpolate import CubicHermiteSpline

    path = CubicHermiteSpline(time_s, states[:, :3], states[:, 3:])
    return np.hstack([path(wanted_s), path(wanted_s, 1)])
