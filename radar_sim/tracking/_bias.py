"""An extended Kalman filter that estimates slow measurement errors along with the orbit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from radar_sim._compile.algebra import Array, symmetric
from radar_sim.models import TrackingModel
from radar_sim.parameters import parameter
from radar_sim.tracking._ekf import kalman_update
from radar_sim.tracking._filter import Filter
from radar_sim.tracking._settings import FilterSettings


@dataclass(frozen=True, kw_only=True)
class BiasEKF(FilterSettings, Filter):
    """The state ends with a Gauss–Markov bias on the range and on each angle."""

    range_bias_sigma: float = parameter(5.0, "Expected size of the range's bias, in m", at_least=0)
    angle_bias_sigma: float = parameter(1e-3, "The same for each angle, in its unit", at_least=0)
    bias_tau_s: float = parameter(100.0, "The biases' correlation time", above=0)

    def _variances(self) -> Array:
        return np.array([self.range_bias_sigma, self.angle_bias_sigma, self.angle_bias_sigma]) ** 2

    def start(
        self,
        z1: Array,
        variance1: Array,
        z2: Array,
        variance2: Array,
        dt: float,
        model: TrackingModel,
    ) -> tuple[Any, ...]:
        # The first plot's bias is the second's, and what has changed between them.
        change = 2 * self._variances() * (1 - np.exp(-dt / self.bias_tau_s))
        white1, white2 = self.variance_scale * variance1[:3], self.variance_scale * variance2[:3]
        x, P = self._own(model).initialise(z1, white1 + change, z2, white2, dt)
        J1, J2 = map(model.measurement.position_jacobian, (z1[:3], z2[:3]))
        effect = np.vstack([-J2, (J1 - J2) / dt, np.zeros((len(x) - 6, 3)), np.eye(3)])
        whole = effect @ np.diag(self._variances()) @ effect.T
        whole[:-3, :-3] += P
        return np.concatenate([x, np.zeros(3)]), whole

    def predict(self, x: Array, P: Array, dt: float, model: TrackingModel) -> tuple[Any, ...]:
        model, kept = self._own(model), np.exp(-dt / self.bias_tau_s)
        F, Q = kept * np.eye(len(x)), np.zeros(P.shape)
        F[:-3, :-3] = model.transition(x[:-3], dt)
        Q[:-3, :-3] = model.process_covariance(dt, self.process_noise)
        Q[-3:, -3:] = np.diag(self._variances() * (1 - kept**2))
        moved = np.concatenate([model.propagate(x[:-3], dt), kept * x[-3:]])
        return moved, symmetric(F @ P @ F.T) + Q

    def update(
        self, x: Array, P: Array, z: Array, variance: Array, model: TrackingModel
    ) -> tuple[Any, ...]:
        H = model.measurement_jacobian(x)
        H[:3, -3:] = np.eye(3)
        innovation = z - model.measure(x) - H[:, -3:] @ x[-3:]
        return kalman_update(x, P, innovation, H, np.diag(self.variance_scale * variance))
