"""The same filter on FilterPy, and its unscented sibling: slow, independent references."""

import contextlib
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from radar_sim._compile.algebra import Array, present
from radar_sim._physics.ruv import position_of
from radar_sim._tracking.model import TrackingModel
from radar_sim._tracking.protocol import Measurements, Track
from radar_sim._tracking.settings import FilterSettings


@dataclass(frozen=True, kw_only=True)
class _FilterPyTracker(FilterSettings, ABC):
    @abstractmethod
    def _new_filter(self, model: TrackingModel) -> Any: ...

    @abstractmethod
    def _predict(self, kalman: Any, model: TrackingModel, dt: float) -> None: ...

    @abstractmethod
    def _update(self, kalman: Any, model: TrackingModel, z: Array, R: Array) -> None: ...

    def track(self, measurements: Measurements) -> Track:
        track = Track.empty(measurements)
        for run in range(len(measurements.z)):
            # A filter whose covariance collapses has diverged: the rest of its track stays NaN.
            with np.errstate(all="ignore"), contextlib.suppress(np.linalg.LinAlgError):
                self._track_run(measurements, run, track)
        return track

    def _track_run(self, measurements: Measurements, run: int, track: Track) -> None:
        model, time, z = self._model(measurements.model), measurements.time, measurements.z[run]
        variance = self.variance_scale * measurements.variance[run]
        usable = [k for k in range(len(time)) if present(position_of(z[k]))]
        if len(usable) < 2:
            return
        i, j = usable[:2]
        kalman = self._new_filter(model)
        start = model.initialise(z[i], variance[i], z[j], variance[j], time[j] - time[i])
        kalman.x, kalman.P = track.state[run, j], track.covariance[run, j] = start
        for k in range(j + 1, len(time)):
            for dt in model.steps(time[k] - time[k - 1]):
                kalman.Q = model.process_covariance(dt, self.process_noise)
                self._predict(kalman, model, dt)
            if present(z[k]):
                self._update(kalman, model, z[k], np.diag(variance[k]))
                track.nis[run, k] = kalman.y @ np.linalg.solve(kalman.S, kalman.y)
            if not np.isfinite(kalman.P).all():
                return
            track.state[run, k], track.covariance[run, k] = kalman.x, kalman.P


@dataclass(frozen=True, kw_only=True)
class FilterPyEKF(_FilterPyTracker):
    """The textbook EKF on FilterPy's `ExtendedKalmanFilter`."""

    def _new_filter(self, model: TrackingModel) -> Any:
        from filterpy.kalman import ExtendedKalmanFilter

        return ExtendedKalmanFilter(dim_x=6, dim_z=3)

    def _predict(self, kalman: Any, model: TrackingModel, dt: float) -> None:
        x = kalman.x
        kalman.F = model.transition(x, dt)
        kalman.predict()
        kalman.x = model.propagate(x, dt)  # FilterPy's own prediction is the linear F @ x

    def _update(self, kalman: Any, model: TrackingModel, z: Array, R: Array) -> None:
        kalman.update(z, model.measurement_jacobian, model.measure, R=R)


@dataclass(frozen=True, kw_only=True)
class FilterPyUKF(_FilterPyTracker):
    """FilterPy's `UnscentedKalmanFilter`, with the same models and initialisation."""

    def _new_filter(self, model: TrackingModel) -> Any:
        from filterpy.kalman import MerweScaledSigmaPoints, UnscentedKalmanFilter

        # No weight is negative, so the covariance stays positive definite.
        points = MerweScaledSigmaPoints(6, alpha=1.0, beta=2.0, kappa=0.0)
        return UnscentedKalmanFilter(6, 3, 1.0, hx=model.measure, fx=model.propagate, points=points)

    def _predict(self, kalman: Any, model: TrackingModel, dt: float) -> None:
        kalman.predict(dt=dt)

    def _update(self, kalman: Any, model: TrackingModel, z: Array, R: Array) -> None:
        kalman.update(z, R=R)
