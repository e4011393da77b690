"""The extended Kalman filter."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from radar_sim._compile.algebra import Array, solve, squared_distance, symmetric
from radar_sim.models import TrackingModel
from radar_sim.parameters import parameter
from radar_sim.tracking._filter import Filter
from radar_sim.tracking._settings import FilterSettings


def kalman_update(x: Array, P: Array, innovation: Array, H: Array, R: Array) -> tuple[Any, ...]:
    """The updated state and covariance, and the NIS (Eq. 15)."""
    HP = H @ P
    S = symmetric(HP @ H.T + R)
    K = solve(S, HP).T
    return x + K @ innovation, P - K @ HP, squared_distance(innovation, S)


@dataclass(frozen=True, kw_only=True)
class ExtendedFilter(FilterSettings, Filter):
    def predict(self, x: Array, P: Array, dt: float, model: TrackingModel) -> tuple[Any, ...]:
        model = self._own(model)
        for F in model.transition_factors(x, dt):
            P = symmetric(F @ P @ F.T)
        return model.propagate(x, dt), P + model.process_covariance(dt, self.process_noise)


@dataclass(frozen=True, kw_only=True)
class EKF(ExtendedFilter):
    """The textbook EKF with two-point initialisation."""

    second_order: bool = parameter(False, "Allow for the measurement's curvature in the update")
    curvature_weight: float = parameter(
        10.0,
        "How many times `second_order` counts that error, which repeats and does not average out",
        at_least=0,
    )

    def start(
        self,
        z1: Array,
        variance1: Array,
        z2: Array,
        variance2: Array,
        dt: float,
        model: TrackingModel,
    ) -> tuple[Any, ...]:
        plots = [(z1, self.variance_scale * variance1), (z2, self.variance_scale * variance2)]
        if self.second_order:
            plots = [_straightened(z[:3], variance[:3], model) for z, variance in plots]
        return self._own(model).initialise(*plots[0], *plots[1], dt)

    def update(
        self, x: Array, P: Array, z: Array, variance: Array, model: TrackingModel
    ) -> tuple[Any, ...]:
        innovation, R = z - model.measure(x), np.diag(self.variance_scale * variance)
        if self.second_order:
            bias, spread = model.measurement.curvature(x[:3], P[:3, :3])
            innovation[:3] -= bias
            R[:3, :3] += self.curvature_weight * spread
        return kalman_update(x, P, innovation, model.measurement_jacobian(x), R)


def _straightened(z: Array, variance: Array, model: TrackingModel) -> tuple[Array, Array]:
    """A plot whose straight Cartesian error ellipsoid covers its curved one."""
    bias, spread = model.measurement.curvature(*model.converted(z, variance))
    return z - bias, variance + np.diag(spread)
