"""Truth → plots → track → metrics, for a group of runs at a time."""

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.lanes import LANES, from_lanes, to_lanes
from radar_sim._compile.program import IS_COMPILING
from radar_sim._compiled_runs import run_compiled
from radar_sim._echo_log import EchoLog, echo_log_of, keep_ties
from radar_sim._errors import ScenarioError
from radar_sim._generator import Sensor
from radar_sim._metrics.kernel import Measuring, measure_group, workspace
from radar_sim._own_orbit import about_own_orbits
from radar_sim._recording import (
    Recording,
    can_give,
    has_angles,
    unlogged_times,
    variance_of,
    with_every_detection,
)
from radar_sim._runs import Runs
from radar_sim._scenario import Scenario
from radar_sim._sensor.streams import Streams
from radar_sim._table_1 import metrics_for
from radar_sim._truth.passes import Pass, find_pass
from radar_sim.parameters import check
from radar_sim.tracking._compiled import loop_of
from radar_sim.tracking._filter import Filter
from radar_sim.tracking._protocol import Measurements, Track, checked_track
from radar_sim.tracking._rows import UPPER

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
    """Simulate a radar's pass many times. A run's bits depend on its number and the seed alone.

    Args:
        scenario: The satellite, the radar and the tracker.
        n_runs: How many runs, from number `first_run` on.
        seed: The root of every random stream.
        along: Replaces the scenario's own pass. Along a recording, the runs have its times and its
            metrics; and its variances too, unless they follow its echo.
        observed: Draw from the branch of the seed that is kept for stand-in observations.
        threads: By default every core, or NUMBA_NUM_THREADS.
        share_gaps: Whether the runs lack a recording's missed detections. By default they do,
            unless the radar can miss on its own.

    Returns:
        The metrics, each (run, time), in the units of `Runs.descriptions`.

    Example:
        >>> import radar_sim
        >>> runs = radar_sim.simulate(radar_sim.Scenario(), n_runs=20, seed=1)
        >>> runs.metrics["pe"].shape, runs.descriptions["pe"].units
        ((20, 450), 'm')
    """
    check("scenario", scenario, Scenario)
    check("n_runs", n_runs, int, at_least=1)
    check("seed", seed, int, at_least=0)
    check("first_run", first_run, int, at_least=0)
    check("threads", threads, int | None, at_least=1)
    check("share_gaps", share_gaps, bool | None)
    if share_gaps is None:
        share_gaps = not scenario.radar.can_miss
    recording, truth = along if isinstance(along, Recording) else None, truth_of(scenario, along)
    followed = recording if share_gaps or not recording else with_every_detection(recording)
    log = echo_log_of(recording, scenario) if recording else EchoLog()
    sensor, out = Sensor(scenario, truth, followed, log), _allocate(n_runs, truth)
    numbers = range(first_run // LANES, (first_run + n_runs - 1) // LANES + 1)
    groups = {number * LANES - first_run: Streams(seed, observed, number) for number in numbers}
    has_track = recording is None or has_angles(recording)
    has_starts = recording is None or np.isfinite(recording.z[:, :3]).all(axis=1).sum() > 1
    if IS_COMPILING and has_starts and type(scenario.tracker).track is Filter.track:

        def sample() -> Measurements:
            return _measurements(scenario, truth, sensor.plots(Streams(seed, observed, numbers[0])))

        model = truth._tracking_model(scenario.motion)
        loop = loop_of(scenario.tracker, truth.time, model, sample)
        run_compiled(sensor, loop, truth, groups, out, threads)
    else:  # on one thread: a tracker in Python would gain nothing from more, and need not be safe
        for row, streams in groups.items():
            lanes = slice(max(0, -row), min(LANES, n_runs - row))
            plots = sensor.plots(streams)
            given = _measurements(scenario, truth, plots, lanes)
            track = checked_track(scenario.tracker, given) if has_track else Track.empty(given)
            _measure(track, truth, plots, out, row)
    runs = _as_runs(truth, out, recording)
    if recording and log.rounds:
        keep_ties(runs.metrics, recording, scenario)
    return runs


def replay(scenario: Scenario, recording: Recording) -> Runs:
    """Track a recording with the scenario's tracker, unless it has a logged track.

    Args:
        scenario: Gives the tracker, and the variances if the recording has none.
        recording: What the radar measured.

    Returns:
        The observation, as one run.

    Example:
        >>> import radar_sim
        >>> scenario = radar_sim.Scenario()
        >>> len(radar_sim.replay(scenario, radar_sim.record(scenario)))
        1
    """
    truth, variance = truth_of(scenario, recording), variance_of(recording, scenario)
    blank = np.full(len(truth.time), np.nan)
    strength = [blank if s is None else s for s in (recording.snr_db, recording.rcs_dbsm)]
    z = np.where(np.isnan(variance), np.nan, recording.z)
    plots, out = to_lanes(np.column_stack([z, variance, *strength])[None]), _allocate(1, truth)
    given = _measurements(scenario, truth, plots, slice(1))
    track = recording.track or (
        checked_track(scenario.tracker, given) if has_angles(recording) else Track.empty(given)
    )
    _measure(track, truth, plots, out, 0)
    return _as_runs(truth, out, recording)


def record(scenario: Scenario, seed: int = 0, *, along: Pass | None = None) -> Recording:
    """The plots behind `simulate(scenario, 1, seed, observed=True)`.

    Args:
        scenario, seed, along: As for `simulate`.

    Returns:
        A stand-in for a real recording.

    Example:
        >>> import radar_sim
        >>> radar_sim.record(radar_sim.Scenario().updated({"radar": {"doppler": True}})).z.shape
        (450, 4)
    """
    check("seed", seed, int, at_least=0)
    truth = truth_of(scenario, along)
    plots = Sensor(scenario, truth).plots(Streams(seed, observed=True, group=0))[..., 0]
    z, variance = np.split(plots[:, :-2], 2, axis=1)
    return Recording(truth, z.copy(), variance.copy(), *plots[:, -2:].T.copy())


def truth_of(scenario: Scenario, along: Pass | Recording | None) -> Pass:
    if not isinstance(along, Recording):
        return find_pass(scenario) if along is None else along._seen_by(scenario.sensor)
    if along.truth.measurement != scenario.sensor:
        raise ScenarioError(
            f"the recording is of {along.truth.measurement}, and the scenario has"
            f" {scenario.sensor}; set radar.kind and radar.doppler to match"
        )
    return along.truth


def _measurements(
    scenario: Scenario, truth: Pass, plots: Array, lanes: slice = slice(None)
) -> Measurements:
    """Copies, so that a tracker cannot change what the metrics are formed from."""
    z, variance = (part.copy() for part in np.split(from_lanes(plots[:, :-2], lanes), 2, axis=2))
    return Measurements(truth.time.copy(), z, variance, truth._tracking_model(scenario.motion))


def _measure(track: Track, truth: Pass, plots: Array, out: Array, row: int) -> None:
    """One group. Lane 0 belongs in `row` of `out`, if that exists."""
    rows = np.concatenate([track.state, track.covariance[..., *UPPER], track.nis[..., None]], 2)
    estimates = to_lanes(rows, max(0, -row))
    measure_group(Measuring.along(truth), estimates, plots, workspace(len(out)), out, row)


def _allocate(n_runs: int, truth: Pass) -> Array:
    n_metrics, n_times = len(metrics_for(truth.measurement)), len(truth.time)
    n_bytes = 8 * n_metrics * n_runs * n_times
    if n_bytes > MAX_BYTES_IN_MEMORY:
        raise ScenarioError(
            f"{n_runs:,} runs of {n_times:,} samples take {n_bytes / 1e9:,.1f} GB, above the limit"
            f" of {MAX_BYTES_IN_MEMORY / 1e9:g} GB in memory; simulate in blocks with first_run"
        )
    return np.empty((n_metrics, n_runs, n_times))


def _as_runs(truth: Pass, out: Array, recording: Recording | None) -> Runs:
    described = metrics_for(truth.measurement)
    metrics = {
        name: values
        for name, values in zip(described, out, strict=True)
        if recording is None or can_give(recording, name)
    }
    if recording and recording.track:
        for name in metrics.keys() - ("SNR", "RCS"):
            if not name.startswith(("dz", "sz")):
                metrics[name][:, unlogged_times(recording.track)] = np.nan
    runs = Runs(truth.time.copy(), metrics, truth.epoch, described, dict(truth.geometry))
    return about_own_orbits(runs, truth) if recording and recording.has_own_orbit else runs
