"""Truth → plots → track → metrics, for a group of runs at a time."""

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.lanes import LANES, from_lanes, to_lanes
from radar_sim._compiled_runs import run_compiled
from radar_sim._errors import ScenarioError
from radar_sim._metrics.kernel import measure_group, workspace
from radar_sim._metrics.table import METRICS
from radar_sim._parameters import check
from radar_sim._recording import (
    Recording,
    has_angles,
    metrics_of,
    variance_of,
    with_every_detection,
)
from radar_sim._runs import Runs
from radar_sim._scenario import Scenario
from radar_sim._sensor.generator import Plots, Sensor
from radar_sim._sensor.streams import Streams
from radar_sim._tracking.ekf import EKF
from radar_sim._tracking.protocol import Measurements, Track, Tracker, checked_track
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
    share_gaps: bool | None = None,
) -> Runs:
    """Simulate runs `first_run` onward. A run's bits depend on its number and the seed alone.

    `along` replaces the scenario's own pass. Along a recording, the runs have its times and its
    metrics; and its variances too, unless they follow its echo. They lack its missed detections
    if `share_gaps`, which by default they do unless the radar has a detection threshold.
    `observed` draws from the branch of the seed that is kept for stand-in observations.
    `threads` defaults to every core, or NUMBA_NUM_THREADS.
    """
    check("scenario", scenario, Scenario)
    check("n_runs", n_runs, int, at_least=1)
    check("seed", seed, int, at_least=0)
    check("first_run", first_run, int, at_least=0)
    check("threads", threads, int | None, at_least=1)
    check("share_gaps", share_gaps, bool | None)
    if share_gaps is None:
        share_gaps = scenario.radar.snr_threshold_db is None
    recording = along if isinstance(along, Recording) else None
    truth = along.truth if isinstance(along, Recording) else along or find_pass(scenario)
    followed = recording if share_gaps or not recording else with_every_detection(recording)
    sensor, out = Sensor(scenario, truth, followed), _allocate(n_runs, len(truth.time))
    tracker = scenario.tracker if not recording or has_angles(recording) else None
    numbers = range(first_run // LANES, (first_run + n_runs - 1) // LANES + 1)
    groups = {number * LANES - first_run: Streams(seed, observed, number) for number in numbers}
    if type(tracker) is EKF:
        run_compiled(sensor, tracker, truth, groups, out, threads)
    else:  # on one thread: a tracker in Python would gain nothing from more, and need not be safe
        for row, streams in groups.items():
            _track_and_measure(tracker, truth, sensor.plots(streams), out, row)
    return _as_runs(truth, out, recording)


def replay(scenario: Scenario, recording: Recording) -> Runs:
    """Track a recording with the scenario's tracker: the observation, as one run."""
    truth, variance = recording.truth, variance_of(recording, scenario)
    blank = np.full(len(truth.time), np.nan)
    strength = [blank if s is None else s for s in (recording.snr_db, recording.rcs_dbsm)]
    z = np.where(np.isnan(variance), np.nan, recording.z)
    plots = Plots(*(to_lanes(array[None]) for array in (z, variance, np.column_stack(strength))))
    out = _allocate(1, len(truth.time))
    _track_and_measure(scenario.tracker if has_angles(recording) else None, truth, plots, out, 0)
    return _as_runs(truth, out, recording)


def record(scenario: Scenario, seed: int = 0, *, along: Pass | None = None) -> Recording:
    """The plots behind `simulate(scenario, 1, seed, observed=True)`."""
    check("seed", seed, int, at_least=0)
    truth = along or find_pass(scenario)
    plots = Sensor(scenario, truth).plots(Streams(seed, observed=True, group=0))
    z, variance, strength = (array[..., 0].copy() for array in plots)
    return Recording(truth, z, variance, *strength.T)


def _track_and_measure(
    tracker: Tracker | None, truth: Pass, plots: Plots, out: Array, row: int
) -> None:
    """One group through the tracker protocol. Lane 0 belongs in `row` of `out`, if that exists."""
    lanes = slice(max(0, -row), min(LANES, out.shape[1] - row))
    # The tracker gets copies, so that it cannot change what the metrics are formed from.
    z, variance = (from_lanes(array, lanes).copy() for array in (plots.z, plots.variance))
    measurements = Measurements(truth.time.copy(), z, variance, truth._model)
    track = Track.empty(measurements) if tracker is None else checked_track(tracker, measurements)
    estimates = tuple(to_lanes(a, lanes.start) for a in (track.state, track.covariance, track.nis))
    measure_group(estimates, plots, truth._state_and_ruv, workspace(), out, row)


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
