"""What a user might write instead: the same filter in FilterPy, Stone Soup and JAX, or by hand."""

import dataclasses
import datetime
from collections.abc import Callable
from typing import Any

import numpy as np

import radar_sim


@dataclasses.dataclass(frozen=True)
class Joseph(radar_sim.Filter):
    """The textbook's, with a plain inverse."""

    def predict(self, x: Any, P: Any, dt: float, model: Any) -> tuple[Any, Any]:
        F = model.transition(x, dt)
        return model.propagate(x, dt), F @ P @ F.T

    def update(self, x: Any, P: Any, z: Any, variance: Any, model: Any) -> tuple[Any, Any, Any]:
        H, R, y = (
            model.measurement_jacobian(x),
            np.diag(variance),
            model.residual(z, model.measure(x)),
        )
        S_inverse = np.linalg.inv(H @ P @ H.T + R)
        K = P @ H.T @ S_inverse
        A = np.eye(6) - K @ H
        return x + K @ y, A @ P @ A.T + K @ R @ K.T, y @ S_inverse @ y


def _start(recording: Any) -> tuple[np.ndarray, np.ndarray]:
    return recording.truth.state[0], np.diag([1e4] * 3 + [1e2] * 3)


def filterpy(recording: Any) -> Callable[[], None]:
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


def stone_soup(recording: Any) -> Callable[[], None]:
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


def jax_ekf(recording: Any, n_runs: int) -> Callable[[], np.ndarray]:
    """Bare, like FilterPy's, in double precision: `scan` over time and `vmap` over the runs."""
    import jax
    import jax.numpy as jnp

    jax.config.update("jax_enable_x64", True)
    F = np.eye(6) + np.eye(6, k=3)

    def measure(x: Any) -> Any:
        r = jnp.linalg.norm(x[:3])
        return jnp.array([r, x[0] / r, x[1] / r])

    def step(estimate: Any, sample: Any) -> Any:
        (x, P), (z, variance) = estimate, sample
        x, P = F @ x, F @ P @ F.T
        H = jax.jacfwd(measure)(x)
        K = jnp.linalg.solve(H @ P @ H.T + jnp.diag(variance), H @ P).T
        x, P = x + K @ (z - measure(x)), P - K @ H @ P
        return (x, (P + P.T) / 2), x

    def track(z: Any) -> Any:
        return jax.lax.scan(step, _start(recording), (z, recording.variance))[1]

    tracks, z = jax.jit(jax.vmap(track)), jnp.tile(recording.z, (n_runs, 1, 1))
    return lambda: tracks(z).block_until_ready()
