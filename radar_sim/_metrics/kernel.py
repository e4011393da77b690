"""The metrics of a group of runs, written straight into the ensemble's arrays."""

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES, empty_lanes
from radar_sim._compile.transpose import transpose_square
from radar_sim._compile.vectorise import across_runs
from radar_sim._metrics.formulas import table_1
from radar_sim._metrics.table import METRICS
from radar_sim._sensor.generator import Plots

_TILE = 16 * LANES  # samples whose metrics wait in cache to be turned from lanes into rows

_table_1 = across_runs(
    table_1, x=(6,), P=(6, 6), nis=(), z=(3,), variance=(3,), strength=(2,), truth=(2, 6)
)


def workspace() -> Array:
    return empty_lanes((_TILE, len(METRICS)))[0]


@kernel
def measure_group(
    estimates: tuple[Array, ...], plots: Plots, truth: Array, tile: Array, out: Array, row: int
) -> None:
    """Write lane i to `out[:, row + i]`, if `out`, which is (metric, run, time), has that row."""
    x, P, nis = estimates[0], estimates[1], estimates[2]
    z, variance, strength = plots
    lanes = range(max(0, -row), min(LANES, out.shape[1] - row))
    for start in range(0, len(truth), _TILE):
        length = min(_TILE, len(truth) - start)
        for k in range(start, start + length):
            sample = x[k], P[k], nis[k], z[k], variance[k], strength[k], truth[k]
            _table_1(sample, (tile[k - start],))
        squares_end = length - length % LANES if len(lanes) == LANES else 0
        for metric in range(len(out)):
            for i in range(0, squares_end, LANES):
                transpose_square(tile[i:, metric], out[metric, row:, start + i :])
            for lane in lanes:
                for i in range(squares_end, length):
                    out[metric, row + lane, start + i] = tile[i, metric, lane]
