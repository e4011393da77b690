"""Truth → plots → track → metrics, for a group of runs at a time."""

from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.lanes import LANES
from radar_sim._errors import ScenarioError
from radar_sim._metrics.kernel import write_metrics
from radar_sim._metrics.table import METRICS
from radar_sim._parameters import check
from radar_sim._recording import Recording, has_angles, metrics_of, variance_of
from radar_sim._runs import Runs
from radar_sim._scenario import Scenario
from radar_sim._sensor.generator import Plots, generate
from radar_sim._sensor.streams import Streams
from radar_sim._tracking.ekf import EKF
from radar_sim._tracking.protocol import Measurements, Track, checked_track
from radar_sim._truth.passes import Pass, find_pass

MAX_BYTES_IN_MEMORY = 8e9


def simulate(
    scenario: Scenario,
    n_runs: int = 10,
    seed: int = 0,
    *,
    along: Pass | Recording | None = None,
    observed: bool = False,
    first_run: int = 0,
    threads: int | None = None,
) -> Runs:
    """Simulate runs `first_run` onward. A run's bits depend on its number and the seed alone.

    `along` replaces the scenario's own pass. Along a recording, the runs have its times, its
    missed detections and its metrics; and its variances too, unless it gives the SNR.
    `observed` draws from the branch of the seed that is kept for stand-in observations.
    `threads` defaults to every core, or NUMBA_NUM_THREADS.
    """
    check("scenario", scenario, Scenario)
    check("n_runs", n_runs, int, at_least=1)
    check("seed", seed, int, at_least=0)
    check("first_run", first_run, int, at_least=0)
    check("threads", threads, int | None, at_least=1)
    recording = along if isinstance(along, Recording) else None
    truth = along.truth if isinstance(along, Recording) else along or find_pass(scenario)
    given_variance = None
    if recording and recording.snr_db is None:
        given_variance = variance_of(recording, scenario)
    out = _allocate(n_runs, len(truth.time))

    def run_group(row: int) -> None:
        runs = range(first_run + row, first_run + min(row + LANES, n_runs))
        plots = generate(scenario, truth, Streams(seed, observed, runs), given_variance)
        if recording:
            plots.z[:, np.isnan(recording.z)] = np.nan
        _track_and_measure(scenario, truth, plots, recording, out, row)

    rows = range(0, n_runs, LANES)
    threads = min(threads or numba.config.NUMBA_NUM_THREADS, len(rows))  # type: ignore[attr-defined]
    # A tracker in Python would gain nothing from threads, and need not be safe in them.
    if threads == 1 or type(scenario.tracker) is not EKF:
        for row in rows:
            run_group(row)
    else:
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(run_group, rows))
    return _as_runs(truth, out, recording)


def replay(scenario: Scenario, recording: Recording) -> Runs:
    """Track a recording with the scenario's tracker: the observation, as one run."""
    truth, variance = recording.truth, variance_of(recording, scenario)
    blank = np.full(len(truth.time), np.nan)
    strength = [blank if s is None else s for s in (recording.snr_db, recording.rcs_dbsm)]
    z = np.where(np.isnan(variance), np.nan, recording.z)
    plots = Plots(z[None], variance[None], np.column_stack(strength)[None])
    out = _allocate(1, len(truth.time))
    _track_and_measure(scenario, truth, plots, recording, out, 0)
    return _as_runs(truth, out, recording)


def record(scenario: Scenario, seed: int = 0, *, along: Pass | None = None) -> Recording:
    """The plots behind `simulate(scenario, 1, seed, observed=True)`."""
    check("seed", seed, int, at_least=0)
    truth = along or find_pass(scenario)
    plots = generate(scenario, truth, Streams(seed, observed=True, runs=range(1)))
    return Recording(
        truth, plots.z[0].copy(), plots.variance[0].copy(), *plots.strength[0].T.copy()
    )


def _track_and_measure(
    scenario: Scenario, truth: Pass, plots: Plots, recording: Recording | None, out: Array, row: int
) -> None:
    arrays = truth.time, plots.z, plots.variance
    if type(scenario.tracker) is not EKF:  # its own copies, so that it cannot change the metrics
        arrays = truth.time.copy(), plots.z.copy(), plots.variance.copy()
    measurements = Measurements(*arrays, truth._model)
    if recording and not has_angles(recording):
        track = Track.empty(measurements)
    else:
        track = checked_track(scenario.tracker, measurements)
    write_metrics(track, plots, truth.state, out, row)


def _allocate(n_runs: int, n_times: int) -> Array:
    n_bytes = 8 * len(METRICS) * n_runs * n_times
    if n_bytes > MAX_BYTES_IN_MEMORY:
        raise ScenarioError(
            f"{n_runs:,} runs of {n_times:,} samples take {n_bytes / 1e9:,.1f} GB, above the limit"
            f" of {MAX_BYTES_IN_MEMORY / 1e9:g} GB in memory; simulate in blocks with first_run"
        )
    return np.empty((len(METRICS), n_runs, n_times))


def _as_runs(truth: Pass, out: Array, recording: Recording | None) -> Runs:
    metrics = dict(zip(METRICS, out, strict=True))
    names = metrics_of(recording) if recording else METRICS
    return Runs(truth.time.copy(), {name: metrics[name] for name in names}, truth.epoch)
