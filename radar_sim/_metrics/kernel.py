"""The metrics of a group of runs, written straight into the ensemble's arrays."""

import functools
from typing import NamedTuple

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES, empty_lanes
from radar_sim._compile.program import own, program, run, shared
from radar_sim._compile.transpose import transpose_square
from radar_sim._metrics.formulas import table_1
from radar_sim._truth.passes import Pass
from radar_sim.models import MeasurementModel
from radar_sim.tracking._rows import ROW_SIZE

_TILE = 16 * LANES  # samples whose metrics wait in cache to be turned from lanes into rows


class Measuring(NamedTuple):
    program: Array
    truth: Array

    @classmethod
    def along(cls, truth: Pass) -> "Measuring":
        return cls(
            _program(truth.measurement), np.hstack([truth.state, truth._coordinates, truth.z])
        )


@functools.cache
def _program(model: MeasurementModel) -> Array:
    size = len(model.channels)
    inputs = own(ROW_SIZE), own(2 * size + 2), shared(12 + size)
    return program(functools.partial(table_1, model), *inputs, owners=[model])


def workspace(n_metrics: int) -> Array:
    return empty_lanes((_TILE, n_metrics))[0]


@kernel
def measure_group(
    measuring: Measuring, track: Array, plots: Array, tile: Array, out: Array, row: int
) -> None:
    """Write lane i to `out[:, row + i]`, if `out`, which is (metric, run, time), has that row."""
    lanes = range(max(0, -row), min(LANES, out.shape[1] - row))
    for start in range(0, len(track), _TILE):
        length = min(_TILE, len(track) - start)
        for k in range(start, start + length):
            run(measuring.program, (track[k], plots[k], measuring.truth[k], tile[k - start]))
        squares_end = length - length % LANES if len(lanes) == LANES else 0
        for metric in range(len(out)):
            for i in range(0, squares_end, LANES):
                transpose_square(tile[i:, metric], out[metric, row:, start + i :])
            for lane in lanes:
                for i in range(squares_end, length):
                    out[metric, row + lane, start + i] = tile[i, metric, lane]
