"""The metrics of a few runs, written straight into the ensemble's arrays."""

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import empty_lanes, to_lanes
from radar_sim._compile.vectorise import across_runs
from radar_sim._metrics.formulas import table_1
from radar_sim._metrics.table import METRICS
from radar_sim._sensor.generator import Plots
from radar_sim._tracking.protocol import Track

_TILE = 16  # samples that are turned from lanes to rows together, within the first-level cache

_table_1 = across_runs(
    table_1, x=(6,), P=(6, 6), nis=(), z=(3,), variance=(3,), strength=(2,), truth=(6,)
)


def write_metrics(track: Track, plots: Plots, truth: Array, out: Array, first_row: int) -> None:
    """Fill the runs' rows of `out`, which is (metric, run, time)."""
    arrays = track.state, track.covariance, track.nis, plots.z, plots.variance, plots.strength
    tile = empty_lanes(_TILE, len(METRICS))
    _metrics(tuple(map(to_lanes, arrays)), truth, tile, out, first_row, len(plots.z))


@kernel
def _metrics(
    inputs: tuple[Array, ...], truth: Array, tile: Array, out: Array, first_row: int, n_runs: int
) -> None:
    x, P, nis, z, variance, strength = inputs
    for start in range(0, len(truth), _TILE):
        length = min(_TILE, len(truth) - start)
        for i in range(length):
            k = start + i
            _table_1((x[k], P[k], nis[k], z[k], variance[k], strength[k], truth[k]), (tile[i],))
        for metric in range(len(out)):
            for lane in range(n_runs):
                row = out[metric, first_row + lane, start : start + length]
                for i in range(length):
                    row[i] = tile[i, metric, lane]
