"""The cost of one run-step, beside other filters and the floor; and the cost of scoring."""

import datetime
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import radar_sim
import validation
from validation.report._page import Table

_RUNS = 4000
_ROUNDS = 15


def _best_seconds(jobs: dict[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The jobs take turns, so that a busy spell on the machine slows them all."""
    best = dict.fromkeys(jobs, np.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def simulation() -> Table:
    scenario = radar_sim.Scenario()
    recording = radar_sim.record(scenario)
    n_times = len(recording.z)
    simulate = partial(radar_sim.simulate, scenario, _RUNS)
    jobs: dict[str, tuple[Callable[[], object], int]] = {
        "Stone Soup, predict and update": (_stone_soup(recording), 1),
        "FilterPy, predict and update": (_filterpy(recording), 1),
        "simulate, one core": (partial(simulate, threads=1), _RUNS),
        "simulate, two cores": (partial(simulate, threads=2), _RUNS),
        "floor: normals and output": (partial(_floor, n_times), _RUNS),
    }
    seconds = _best_seconds({name: job for name, (job, _) in jobs.items()}, _ROUNDS)
    step_ns = {name: 1e9 * seconds[name] / (runs * n_times) for name, (_, runs) in jobs.items()}
    reference_ns = step_ns["FilterPy, predict and update"]
    rows = [[name, ns, reference_ns / ns] for name, ns in step_ns.items()]
    return Table(["", "ns a run-step", "× FilterPy"], rows, f"Best of {_ROUNDS} rounds.")


def _floor(n_times: int) -> None:
    random, normals = np.random.Generator(np.random.SFC64(0)), np.empty((8, 4 * n_times))
    for _ in range(_RUNS // 8):
        random.standard_normal(out=normals)
    np.empty((len(radar_sim.METRICS), _RUNS, n_times)).fill(1.0)


def _start(recording: Any) -> tuple[np.ndarray, np.ndarray]:
    return recording.truth.state[0], np.diag([1e4] * 3 + [1e2] * 3)


def _filterpy(recording: Any) -> Callable[[], None]:
    """Bare: a fixed F, no gravity, and the least that h and H can cost."""
    from filterpy.kalman import ExtendedKalmanFilter

    transition = np.eye(6) + np.eye(6, k=3)
    noises = [np.diag(variance) for variance in recording.variance]

    def measure(x: np.ndarray) -> np.ndarray:
        r = (x[0] ** 2 + x[1] ** 2 + x[2] ** 2) ** 0.5
        return np.array([r, x[0] / r, x[1] / r])

    def jacobian(state: np.ndarray) -> np.ndarray:
        x, y, z = state[:3].tolist()
        r = (x * x + y * y + z * z) ** 0.5
        u, v, w = x / r, y / r, z / r
        return np.array(
            [
                [u, v, w, 0, 0, 0],
                [(1 - u * u) / r, -u * v / r, -u * w / r, 0, 0, 0],
                [-u * v / r, (1 - v * v) / r, -v * w / r, 0, 0, 0],
            ]
        )

    def loop() -> None:
        kalman = ExtendedKalmanFilter(dim_x=6, dim_z=3)
        (kalman.x, kalman.P), kalman.F = _start(recording), transition
        for z, noise in zip(recording.z, noises, strict=True):
            kalman.predict()
            kalman.update(z, jacobian, measure, R=noise)

    return loop


def _stone_soup(recording: Any) -> Callable[[], None]:
    """Its own constant-velocity and range-and-angles models, on the same pass."""
    from stonesoup.models.measurement.nonlinear import CartesianToElevationBearingRange
    from stonesoup.models.transition import linear
    from stonesoup.predictor.kalman import ExtendedKalmanPredictor
    from stonesoup.types.detection import Detection
    from stonesoup.types.hypothesis import SingleHypothesis
    from stonesoup.types.state import GaussianState, State
    from stonesoup.updater.kalman import ExtendedKalmanUpdater

    motion = linear.CombinedLinearGaussianTransitionModel([linear.ConstantVelocity(1.0)] * 3)
    noise = np.diag(recording.variance[0, ::-1])
    sensor = CartesianToElevationBearingRange(ndim_state=6, mapping=(0, 2, 4), noise_covar=noise)
    predictor, updater = ExtendedKalmanPredictor(motion), ExtendedKalmanUpdater(sensor)
    order, epoch = [0, 3, 1, 4, 2, 5], datetime.datetime(2000, 1, 1)
    detections = [
        Detection(sensor.function(State(x[order])), epoch + datetime.timedelta(seconds=t))
        for t, x in zip(recording.truth.time, recording.truth.state, strict=True)
    ]

    def loop() -> None:
        x, covariance = _start(recording)
        state = GaussianState(x[order], covariance[order][:, order], epoch)
        for detection in detections:
            prediction = predictor.predict(state, timestamp=detection.timestamp)
            state = updater.update(SingleHypothesis(prediction, detection))

    return loop


def scoring() -> Table:
    rows = []
    for n_mc, n_times in (199, 500), (999, 500), (9999, 500), (999, 5000):
        scenario = radar_sim.Scenario().updated({"radar": {"update_interval_s": 450 / n_times}})
        runs = radar_sim.simulate(scenario, n_mc)
        observed = radar_sim.simulate(scenario, 1, observed=True).run(0)
        job = partial(validation.score, runs.metrics, observed, runs.time)
        seconds = _best_seconds({"score": job}, 3)["score"]
        rows.append([n_mc, n_times, seconds, 1e9 * seconds / (26 * n_mc * n_times)])
    return Table(["runs", "samples", "s", "ns a value"], rows, "Scoring 26 metrics, best of 3.")
