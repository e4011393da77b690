"""From one pass's readings to a `Recording`: finds its truth, and checks that the two agree."""

import functools
from dataclasses import replace

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._recording import Recording
from radar_sim._scenario import Scenario
from radar_sim._truth.passes import checked_times
from radar_sim.io._assemble import aimed_pass, files_array, recording_of, require_detections
from radar_sim.io._ccsds.tdm import Tracking
from radar_sim.io._ccsds.tdm_segment import LIGHT_M_S
from radar_sim.io._misses import with_unlogged_misses
from radar_sim.io._options import Options
from radar_sim.io._orbits import Orbits, Truth
from radar_sim.io._own_orbit import OwnOrbit, own_orbit
from radar_sim.io._readings import Readings
from radar_sim.io._reference import reference_states
from radar_sim.io._residuals import check_angles, check_range, check_rate, sight_from
from radar_sim.io._satellites import Wanted

Tracked = Readings | Tracking
_NO_TRUTH = "There is no truth, so the pass and each run are held against their own best orbits."


def recording_from(
    tracked: Tracked, scenario: Scenario, orbits: Orbits | None, options: Options
) -> Recording:
    try:
        return _recording(tracked, scenario, orbits, options)
    except ScenarioError as error:
        if str(error).startswith((str(tracked.path), str(orbits.path if orbits else tracked.path))):
            raise
        raise ScenarioError(f"{tracked.path}: {error}") from None


def _recording(
    tracked: Tracked, scenario: Scenario, orbits: Orbits | None, options: Options
) -> Recording:
    truth: Truth | OwnOrbit | None = None
    truth_notes: list[str] = []
    if orbits:
        if (middle := tracked._middle) is None:
            raise ScenarioError("the times need dates, to be found in the truth")
        wanted = Wanted(options.satellite, tracked.satellite or None)
        truth = orbits._truth(wanted, middle, scenario.orbit.ut1_minus_utc_s)
        truth_notes = truth.notes
    if isinstance(tracked, Tracking):
        if options.time_tag != "target":
            raise ScenarioError("a TDM says itself where its times are tagged; leave time_tag out")
        if truth is None:
            rough = tracked.readings(None)
            truth = own_orbit(rough, files_array(rough, scenario), either_way=True)[0]
        readings = tracked.readings(
            functools.partial(_sight, scenario, truth), scenario.radar.doppler
        )
        require_detections(readings)
    else:
        readings = _at_the_target(
            replace(tracked, earth_fixed=None) if orbits else tracked, options.time_tag
        )
    readings = with_unlogged_misses(readings, scenario, options.gaps)
    time_s, array = checked_times(readings.time_s), files_array(readings, scenario)
    has_own_orbit = not orbits and readings.earth_fixed is None
    if has_own_orbit:
        truth, warnings = own_orbit(readings, array, either_way=False)
        states, truth_notes = truth.earth_fixed(readings.epoch, time_s), [_NO_TRUTH]
    elif isinstance(truth, Truth) and (epoch := readings.epoch) is not None:
        states, at = truth.earth_fixed(epoch, time_s), truth.earth_fixed
        warnings = check_range(
            readings, scenario.site, states, lambda lag_s: at(epoch, time_s + lag_s)
        )
    else:
        states = np.asarray(readings.earth_fixed)
        warnings = check_range(readings, scenario.site, states, None)
    seen, aim = aimed_pass(readings, states, scenario)
    check_angles(readings, seen, array)
    if scenario.radar.doppler:
        check_rate(readings, seen)
    recording = recording_of(readings, seen, array, scenario)
    notes = (*warnings, *recording.notes, *truth_notes, *readings.notes, *aim)
    in_truth = next(filter(None, orbits.names), "") if orbits else ""  # it has only the one
    return replace(
        recording,
        notes=notes,
        has_own_orbit=has_own_orbit,
        sensor=readings.sensor,
        satellite=tracked.satellite or options.satellite or in_truth,
    )


def _sight(
    scenario: Scenario, truth: Truth | OwnOrbit, epoch: np.datetime64, time_s: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    # A tag may lie just beyond an ephemeris that covers its echo.
    return sight_from(scenario.site, truth.earth_fixed(epoch, time_s, slack_s=2.0))


def _at_the_target(readings: Readings, time_tag: str) -> Readings:
    """With the times at which the signal was there, and the file's own truth for those."""
    require_detections(readings)
    time_s, states, notes = readings.time_s, readings.earth_fixed, list(readings.notes)
    if states is not None:
        states, own_notes = reference_states(readings.path, time_s, states)
        notes += own_notes
    if time_tag != "target":
        ranged = np.isfinite(readings.range_m)
        later_s = np.interp(time_s, time_s[ranged], readings.range_m[ranged]) / LIGHT_M_S
        later_s *= 1 if time_tag == "transmit" else -1
        time_s = time_s + later_s
        notes.append(
            f"The times are those of {'transmission' if time_tag == 'transmit' else 'reception'},"
            " and were moved by the light time."
        )
        if states is not None:
            states = states + np.hstack([states[:, 3:] * later_s[:, None], 0 * states[:, 3:]])
            notes.append("The ref_* columns were taken to be of the times as written.")
    return replace(readings, time_s=time_s, earth_fixed=states, notes=notes)
