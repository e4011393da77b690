"""Two-body + J2 truth, with the very steps that the trackers take."""

import functools

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES, empty_lanes
from radar_sim._compile.program import own, program, run, shared
from radar_sim._physics import dynamics


def propagate(starts: Array, time_s: Array) -> Array:
    """(start, time, 6) Earth-fixed states, from up to eight (start, 6) at time 0."""
    x, states = empty_lanes((6,), (len(time_s), 6))
    x[:] = starts[np.minimum(np.arange(LANES), len(starts) - 1)].T
    counts, step_s = dynamics.cut_into_steps(np.diff(time_s, prepend=0.0))
    _propagate(_step(), x, counts, step_s, states)
    return states.transpose(2, 0, 1)[: len(starts)].copy()


@functools.cache
def _step() -> Array:
    def step(x: Array, dt: float) -> tuple[Array]:
        return (dynamics.step(x, dt, dynamics.EARTH_FIXED, dynamics.J2),)

    return program(step, own(6), shared())


@kernel
def _propagate(step: Array, x: Array, step_counts: Array, step_s: Array, states: Array) -> None:
    for k in range(len(states)):
        for _ in range(step_counts[k]):
            run(step, (x, step_s[k : k + 1], states[k]))
            x = states[k]
