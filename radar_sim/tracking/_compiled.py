"""A filter's loop over time for eight runs at once, held against the plain loop on first use."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES, empty_lanes, from_lanes, to_lanes
from radar_sim._compile.program import IS_COMPILING, run
from radar_sim._errors import USER_FAULTS, ScenarioError, located
from radar_sim._physics.dynamics import cut_into_steps
from radar_sim.models import TrackingModel
from radar_sim.tracking._plain import track_plainly
from radar_sim.tracking._programs import (
    Programs,
    Tracer,
    constants_of,
    key_of,
    numbers_of,
)
from radar_sim.tracking._protocol import Measurements, Track
from radar_sim.tracking._rows import ROW_SIZE, from_upper
from radar_sim.tracking._steps import LONGEST_REACH, starting_plots

_PROGRAMS: dict[Hashable, tuple[Programs, bool]] = {}  # and whether the settings are built in
_VERIFIED: set[Hashable] = set()
_SAMPLES_VERIFIED = 20
_TOLERANCE = 1e-3  # of a sigma
_WAY_OUT = "To run it as it is, set +tracker.compiled=false, or use its uncompiled()"


class Loop(NamedTuple):
    """What `filter_group` needs that is the same for every run."""

    programs: Programs
    constants: Array
    clock: Array
    """(time, 2): each time, and the gap before it."""
    step_counts: Array
    step_s: Array

    def workspace(self, n_channels: int) -> tuple[Array, ...]:
        sizes = self.programs.state_size, 2 + 2 * n_channels, self.programs.state_size, ROW_SIZE, 2
        return tuple(empty_lanes((len(self.clock), ROW_SIZE), *((n,) for n in sizes), ()))


def loop_of(
    filter: Any, time: Array, model: TrackingModel, sample: Callable[[], Measurements]
) -> Loop:
    """`sample` gives measurements on which to verify the programs, if that is still to do."""
    numbers = numbers_of(filter)
    key = key_of(filter, model, numbers)
    values = constants_of(model, numbers)[6:].tobytes()
    if key in _PROGRAMS and _PROGRAMS[key][1]:
        key = key, values
    if key not in _PROGRAMS:
        _PROGRAMS[key] = _traced(filter, model, numbers, sample)
        if _PROGRAMS[key][1]:
            _PROGRAMS[key, values] = _PROGRAMS[key]
    programs, are_built_in = _PROGRAMS[key]
    constants = constants_of(model, {} if are_built_in else numbers)
    if (key, values) not in _VERIFIED and _verified(filter, programs, constants, sample()):
        _VERIFIED.add((key, values))
    return _loop(programs, constants, time)


def _loop(programs: Programs, constants: Array, time: Array) -> Loop:
    gaps_s = np.diff(time, prepend=time[0]).astype(float)
    return Loop(programs, constants, np.column_stack([time, gaps_s]), *cut_into_steps(gaps_s))


def _traced(
    filter: Any, model: TrackingModel, numbers: dict[str, Array], sample: Callable[[], Measurements]
) -> tuple[Programs, bool]:
    """A filter that branches on a setting has its settings built in, and is compiled for each."""
    try:
        return Tracer(filter, model, numbers).programs(), False
    except USER_FAULTS:
        pass
    try:
        return Tracer(filter, model, {}).programs(), True
    except USER_FAULTS as error:
        _plainly(filter, _beginning(sample()))  # a plain fault is reported as one
        name = type(filter).__name__
        raise ScenarioError(f"{name} cannot be compiled: {located(error)}. {_WAY_OUT}") from error


def _plainly(filter: Any, measurements: Measurements) -> Track:
    try:
        return track_plainly(filter, measurements)
    except USER_FAULTS as error:
        raise ScenarioError(f"{type(filter).__name__} raised {located(error)}") from error


def _beginning(measurements: Measurements) -> Measurements:
    """The first samples of the run that has most."""
    seen = np.asarray(~np.isnan(measurements.z).all(axis=2))
    best = seen.sum(axis=1).argmax()
    rows = np.flatnonzero(seen[best])[:_SAMPLES_VERIFIED]
    z, variance = (part[best, rows][None] for part in (measurements.z, measurements.variance))
    return replace(measurements, time=measurements.time[rows], z=z, variance=variance)


def _verified(filter: Any, programs: Programs, constants: Array, sample: Measurements) -> bool:
    """False if the sample has no track to compare."""
    sample = _beginning(sample)
    if len(sample.time) < 3:
        return False
    plain = _plainly(filter, sample)
    compiled = _tracked(_loop(programs, constants, sample.time), sample)
    with np.errstate(all="ignore"):
        sigmas = np.sqrt(np.abs(np.einsum("...ii->...i", plain.covariance)))
        scales = sigmas + 1e-6, sigmas[..., None] * sigmas[..., None, :], 1 + plain.nis
        pairs = zip(vars(plain).values(), vars(compiled).values(), scales, strict=True)
        # Once a filter diverges, rounding errors grow without limit.
        sound = np.logical_and.accumulate(~(plain.nis > 1e3), axis=1) & ~np.isnan(
            plain.state[..., 0]
        )
        differs = any(
            (~(abs(a - b) <= _TOLERANCE * scale) & np.isfinite(a))[sound].any()
            for a, b, scale in pairs
        )
    if differs:
        raise ScenarioError(
            f"{type(filter).__name__} gives other results when compiled. Does it draw random"
            f" numbers, keep state in itself, or lose most of its digits? {_WAY_OUT}"
        )
    return bool(sound.any())


def track_compiled(filter: Any, measurements: Measurements) -> Track:
    if not IS_COMPILING:
        return track_plainly(filter, measurements)
    loop = loop_of(filter, measurements.time, measurements.model, lambda: measurements)
    return _tracked(loop, measurements)


def _tracked(loop: Loop, measurements: Measurements) -> Track:
    plots = np.concatenate([measurements.z, measurements.variance], axis=-1)
    starts = starting_plots(measurements.time, plots, measurements.model)
    work, rows = loop.workspace(plots.shape[-1] // 2), np.empty((*plots.shape[:2], ROW_SIZE))
    for first in range(0, len(plots), LANES):
        runs = slice(first, first + LANES)
        filter_group(loop, to_lanes(plots[runs]), to_lanes(starts[runs]), work)
        rows[runs] = from_lanes(work[0], slice(len(plots[runs])))
    return Track(rows[..., :6], from_upper(rows[..., 6:-1], 6), rows[..., -1])


@kernel
def filter_group(loop: Loop, plots: Array, starts: Array, work: tuple[Any, ...]) -> None:
    """As `_plain._track_run`. Each plot begins with z and its variance."""
    rows, state, held, fresh_state, fresh_row, signs, is_waiting = work
    size = len(held) - 2
    state[:] = held[:] = np.nan  # no track yet; predict and update carry NaN along
    is_waiting[:] = 1.0
    any_waiting, youngest_s = True, -np.inf
    for k in range(len(loop.clock)):
        time_s, gap_s = loop.clock[k, 0], loop.clock[k, 1]
        for _ in range(loop.step_counts[k]):
            run(loop.programs.predict, (state, loop.step_s[k : k + 1], loop.constants, state))
        run(loop.programs.update, (state, plots[k, :size], loop.constants, state, rows[k]))
        if not any_waiting and gap_s <= LONGEST_REACH * (time_s - gap_s - youngest_s):
            continue
        for lane in range(LANES):
            held[0, lane] = state[0, lane]
        inputs = held, starts[k, :size], loop.clock[k], loop.constants
        run(loop.programs.start, inputs + (fresh_state, fresh_row, signs))  # noqa: RUF005
        any_waiting = False
        for lane in range(LANES):
            has_first = not np.isnan(held[1, lane])
            if signs[1, lane]:
                is_waiting[lane] = 1.0
            if is_waiting[lane] and signs[0, lane] and has_first:
                is_waiting[lane] = 0.0
                _copy_lane(fresh_state, state, lane)
                _copy_lane(fresh_row, rows[k], lane)
            elif signs[0, lane] and not has_first:
                held[1, lane] = youngest_s = time_s
                _copy_lane(starts[k, :size], held[2:], lane)
            elif not has_first or np.isnan(state[1, lane]):
                rows[k, :, lane] = np.nan
            any_waiting |= is_waiting[lane] > 0


@kernel
def _copy_lane(source: Array, target: Array, lane: int) -> None:
    for i in range(len(source)):
        target[i, lane] = source[i, lane]
