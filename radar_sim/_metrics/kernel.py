"""The metrics of a group of runs, written straight into the ensemble's arrays."""

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES, empty_lanes
from radar_sim._compile.transpose import transpose_square
from radar_sim._compile.vectorise import across_runs
from radar_sim._metrics.formulas import table_1
from radar_sim._metrics.table import METRICS
from radar_sim._sensor.generator import Plots

_table_1 = across_runs(
    table_1, x=(6,), P=(6, 6), nis=(), z=(3,), variance=(3,), strength=(2,), truth=(6,)
)


def workspace(n_times: int) -> Array:
    return empty_lanes((n_times, len(METRICS)))[0]


@kernel
def measure_group(
    estimates: tuple[Array, ...], plots: Plots, truth: Array, by_time: Array, out: Array, row: int
) -> None:
    """Write lane i to `out[:, row + i]`, if `out`, which is (metric, run, time), has that row."""
    x, P, nis = estimates[0], estimates[1], estimates[2]
    z, variance, strength = plots
    for k in range(len(truth)):
        _table_1((x[k], P[k], nis[k], z[k], variance[k], strength[k], truth[k]), (by_time[k],))
    lanes = range(max(0, -row), min(LANES, out.shape[1] - row))
    squares_end = len(truth) - len(truth) % LANES if len(lanes) == LANES else 0
    for metric in range(len(out)):
        for k in range(0, squares_end, LANES):
            transpose_square(by_time[k:, metric], out[metric, row:, k:])
        for lane in lanes:
            for k in range(squares_end, len(truth)):
                out[metric, row + lane, k] = by_time[k, metric, lane]
