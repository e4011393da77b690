"""The motion and measurement models, for trackers that are written in Python."""

from dataclasses import dataclass

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._physics import dynamics
from radar_sim._physics.ruv import measurement_jacobian, ruv
from radar_sim._tracking.initialisation import two_point_start


@dataclass(frozen=True, eq=False)
class TrackingModel:
    """The models of the built-in EKF, for one state `x` of (6,) in the array frame."""

    _earth: Array
    _j2: float = dynamics.J2

    def initialise(
        self, z1: Array, variance1: Array, z2: Array, variance2: Array, dt: float
    ) -> tuple[Array, Array]:
        """State and covariance at the second of two measurements that lie `dt` apart."""
        return two_point_start(z1, variance1, z2, variance2, dt, self._earth, self._j2)

    def steps(self, dt: float) -> list[float]:
        """`dt` cut into the steps that the built-in EKF predicts by."""
        count, step_s = dynamics.cut_into_steps(dt)
        return [float(step_s)] * int(count)

    def propagate(self, x: Array, dt: float) -> Array:
        """f(x)."""
        for step_s in self.steps(dt):
            x = dynamics.step(x, step_s, self._earth, self._j2)
        return x

    def transition(self, x: Array, dt: float) -> Array:
        """F, (6, 6)."""
        *earlier, last_s = self.steps(dt)
        F = np.eye(6)
        for step_s in earlier:
            F = dynamics.step_jacobian(x, step_s, self._earth, self._j2) @ F
            x = self.propagate(x, step_s)
        return dynamics.step_jacobian(x, last_s, self._earth, self._j2) @ F

    def process_covariance(self, dt: float, density: float) -> Array:
        """Q, (6, 6), for an acceleration noise density in m²/s³."""
        return dynamics.process_covariance(dt, density)

    def measure(self, x: Array) -> Array:
        """h(x): range, u and v."""
        return ruv(x[:3])

    def measurement_jacobian(self, x: Array) -> Array:
        """H, (3, 6)."""
        return measurement_jacobian(x)
