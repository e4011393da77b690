"""The unscented Kalman filter."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from radar_sim._compile.algebra import Array, solve, squared_distance, symmetric
from radar_sim.models import TrackingModel
from radar_sim.tracking._filter import Filter
from radar_sim.tracking._settings import FilterSettings


@dataclass(frozen=True, kw_only=True)
class UKF(FilterSettings, Filter):
    """With van der Merwe's points for α = 1, β = 2 and κ = 0, so that no weight is negative."""

    def predict(self, x: Array, P: Array, dt: float, model: TrackingModel) -> tuple[Any, ...]:
        model = self._own(model)
        centre = model.propagate(x, dt)
        moved = np.array([model.propagate(x + offset, dt) - centre for offset in _offsets(P)])
        shift, spread = _moments(moved)
        return centre + shift, spread + model.process_covariance(dt, self.process_noise)

    def update(
        self, x: Array, P: Array, z: Array, variance: Array, model: TrackingModel
    ) -> tuple[Any, ...]:
        offsets, centre = _offsets(P), model.measure(x)
        seen = np.array([model.residual(model.measure(x + offset), centre) for offset in offsets])
        shift, spread = _moments(seen)
        S = symmetric(spread + np.diag(self.variance_scale * variance))
        cross = offsets.T @ seen / len(offsets)
        K, innovation = solve(S, cross.T).T, z - centre - shift
        return x + K @ innovation, P - K @ cross.T, squared_distance(innovation, S)


def _offsets(P: Array) -> Array:
    """Of the sigma points from the central one."""
    root = np.sqrt(len(P)) * np.linalg.cholesky(P).T
    return np.vstack([root, -root])


def _moments(offsets: Array) -> tuple[Array, Array]:
    """Their mean and covariance. The central point weighs 0 in the first, and β in the second."""
    mean = offsets.mean(axis=0)
    return mean, (offsets - mean).T @ (offsets - mean) / len(offsets) + 2 * np.outer(mean, mean)
