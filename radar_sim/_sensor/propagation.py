"""Where the target seems to be: through the troposphere, and by a clock that is off."""

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._physics import dynamics, troposphere
from radar_sim._scenario import Scenario
from radar_sim._truth.passes import Pass

_MOMENT_S = 0.05


def apparent_z(scenario: Scenario, truth: Pass) -> Array:
    """(time, channel): what a radar without noise would measure."""
    environment, measure = scenario.environment, truth.measurement.measure
    if not environment.troposphere and not environment.clock_offset_s:
        return truth.z
    earth, states = truth._frame.earth, truth.state
    if environment.clock_offset_s:
        lag_s = -environment.clock_offset_s
        states = np.array([dynamics.step(x, lag_s, earth, dynamics.J2) for x in states])
    if environment.troposphere:
        up, height_m = truth._frame.face[:, 2], truth.site.height_m
        now = _shift_m(states[:, :3], up, height_m)
        soon = _shift_m(states[:, :3] + _MOMENT_S * states[:, 3:], up, height_m)
        states = states + np.hstack([now, (soon - now) / _MOMENT_S])
    return np.array([measure(x) for x in states])


def _shift_m(positions: Array, up: Array, height_m: float) -> Array:
    range_m = np.linalg.norm(positions, axis=1, keepdims=True)
    sight = positions / range_m
    sine = (sight @ up)[:, None].clip(-1, 1)
    elevation_deg = np.degrees(np.arcsin(sine))
    upward = (up - sine * sight) / np.sqrt(np.maximum(1 - sine**2, 1e-12))
    bending = troposphere.bending_rad(elevation_deg, height_m)
    seeming = np.cos(bending) * sight + np.sin(bending) * upward
    return (range_m + troposphere.delay_m(elevation_deg, height_m)) * seeming - positions
