"""Two-body + J2 truth, with the very steps that the trackers take."""

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import empty_lanes
from radar_sim._compile.vectorise import across_runs
from radar_sim._physics import dynamics

_step = across_runs(dynamics.step, x=(6,), dt=(), earth=(2, 3), j2=())


def propagate(start: Array, time_s: Array) -> Array:
    """(time, 6) Earth-fixed states, from the one at time 0."""
    (x,), states = empty_lanes((6,)), np.empty((len(time_s), 6))
    x[:] = start[:, None]
    _propagate(x, *dynamics.cut_into_steps(np.diff(time_s, prepend=0.0)), states)
    return states


@kernel
def _propagate(x: Array, step_counts: Array, step_s: Array, states: Array) -> None:
    for k in range(len(states)):
        for _ in range(step_counts[k]):
            _step((x, step_s[k], dynamics.EARTH_FIXED, dynamics.J2), (x,))
        for i in range(6):
            states[k, i] = x[i, 0]
