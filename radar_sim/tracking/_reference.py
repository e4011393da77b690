"""The same filter on FilterPy, and its unscented sibling: slow, independent references."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim.models import TrackingModel
from radar_sim.tracking._plain import track_plainly
from radar_sim.tracking._protocol import Measurements, Track
from radar_sim.tracking._settings import FilterSettings


@dataclass(frozen=True, kw_only=True)
class FilterPyEKF(FilterSettings):
    """The textbook EKF on FilterPy's `ExtendedKalmanFilter`."""

    def track(self, measurements: Measurements) -> Track:
        return track_plainly(self, measurements)

    def predict(self, x: Array, P: Array, dt: float, model: TrackingModel) -> tuple[Array, Array]:
        model, kalman = self._own(model), self._kalman(x, P, model)
        kalman.F, kalman.Q = (
            model.transition(x, dt),
            model.process_covariance(dt, self.process_noise),
        )
        kalman.predict()
        return model.propagate(x, dt), kalman.P  # FilterPy's own prediction is the linear F @ x

    def update(
        self, x: Array, P: Array, z: Array, variance: Array, model: TrackingModel
    ) -> tuple[Any, ...]:
        kalman, R = self._kalman(x, P, model), np.diag(self.variance_scale * variance)
        kalman.update(z, model.measurement_jacobian, model.measure, R=R, residual=model.residual)
        return kalman.x, kalman.P, kalman.y @ np.linalg.solve(kalman.S, kalman.y)

    @staticmethod
    def _kalman(x: Array, P: Array, model: TrackingModel) -> Any:
        from filterpy.kalman import ExtendedKalmanFilter

        kalman = ExtendedKalmanFilter(len(x), len(model.measurement.channels))
        kalman.x, kalman.P = x, P
        return kalman


@dataclass(frozen=True, kw_only=True)
class FilterPyUKF(FilterSettings):
    """FilterPy's `UnscentedKalmanFilter`, with the same models and initialisation."""

    def track(self, measurements: Measurements) -> Track:
        return track_plainly(self, measurements)

    def start(self, *arguments: Any) -> tuple[Any, ...]:
        """FilterPy updates with the sigma points of its last prediction, so those are carried."""
        x, P = super().start(*arguments)
        return x, P, np.zeros((2 * len(x) + 1, len(x)))

    def predict(
        self, x: Array, P: Array, dt: float, model: TrackingModel, points: Array
    ) -> tuple[Any, ...]:
        kalman = self._kalman(x, P, self._own(model))
        kalman.Q = model.process_covariance(dt, self.process_noise)
        kalman.predict(dt=dt)
        return kalman.x, kalman.P, kalman.sigmas_f

    def update(
        self, x: Array, P: Array, z: Array, variance: Array, model: TrackingModel, points: Array
    ) -> tuple[Any, ...]:
        kalman = self._kalman(x, P, model)
        kalman.sigmas_f = points
        # Every sigma point's angle is taken on the measurement's own turn.
        kalman.hx = lambda point: z + model.residual(model.measure(point), z)
        kalman.update(z, R=np.diag(self.variance_scale * variance))
        return kalman.x, kalman.P, kalman.y @ np.linalg.solve(kalman.S, kalman.y), points

    @staticmethod
    def _kalman(x: Array, P: Array, model: TrackingModel) -> Any:
        from filterpy.kalman import MerweScaledSigmaPoints, UnscentedKalmanFilter

        # No weight is negative, so the covariance stays positive definite.
        points = MerweScaledSigmaPoints(len(x), alpha=1.0, beta=2.0, kappa=0.0)
        size = len(model.measurement.channels)
        kalman = UnscentedKalmanFilter(len(x), size, 1.0, model.measure, model.propagate, points)
        kalman.x, kalman.P = x, P
        return kalman
