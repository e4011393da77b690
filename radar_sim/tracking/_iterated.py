"""The iterated extended Kalman filter."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim.models import TrackingModel
from radar_sim.parameters import parameter
from radar_sim.tracking._ekf import ExtendedFilter, kalman_update


@dataclass(frozen=True, kw_only=True)
class IteratedEKF(ExtendedFilter):
    """Linearises each measurement again, about the estimate that it gave."""

    iterations: int = parameter(3, "Linearisations in each update", at_least=1, at_most=10)

    def update(
        self, x: Array, P: Array, z: Array, variance: Array, model: TrackingModel
    ) -> tuple[Any, ...]:
        R, guess = np.diag(self.variance_scale * variance), x
        for _ in range(self.iterations):
            H = model.measurement_jacobian(guess)
            innovation = model.residual(z, model.measure(guess)) - H @ (x - guess)
            guess, new_P, nis = kalman_update(x, P, innovation, H, R)
        return guess, new_P, nis
