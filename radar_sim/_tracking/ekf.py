"""The extended Kalman filter.

`predict` and `update` are plain NumPy for one run: call them, step through them, change them.
`ekf_kernel.py` compiles them for eight runs at once, which allows `@`, arithmetic, slices,
`np.block`, `np.outer`, `np.sqrt`, `np.exp`, `np.log` and `_compile/algebra.py`. Write `where`
for an `if` on data, and build a new array where you would assign into one.
"""

from dataclasses import dataclass

import numpy as np

from radar_sim._compile.algebra import Array, solve, squared_distance, symmetric
from radar_sim._parameters import parameter
from radar_sim._physics import dynamics
from radar_sim._physics.ruv import measurement_jacobian, ruv, ruv_curvature
from radar_sim._tracking.protocol import Measurements, Track
from radar_sim._tracking.settings import FilterSettings

# The curvature error comes from the estimate's own error, so it repeats from one update to the
# next and does not average out. Counting it this many times over keeps the filter consistent.
_PERSISTENCE = 10.0


def predict(
    x: Array, P: Array, dt: float, earth: Array, j2: float, process_noise: float
) -> tuple[Array, Array]:
    for F in dynamics.step_jacobian_factors(x, dt, earth, j2):
        P = symmetric(F @ P @ F.T)
    Q = dynamics.process_covariance(dt, process_noise)
    return dynamics.step(x, dt, earth, j2), P + Q


def update(
    x: Array, P: Array, z: Array, variance: Array, second_order: bool = False
) -> tuple[Array, Array, float]:
    """The updated state and covariance, and the NIS (Eq. 15)."""
    H = measurement_jacobian(x)
    R = np.diag(variance)
    innovation = z - ruv(x[:3])
    if second_order:
        bias, spread = ruv_curvature(x[:3], P[:3, :3])
        innovation, R = innovation - bias, R + _PERSISTENCE * spread
    HP = H @ P
    S = symmetric(HP @ H.T + R)
    K = solve(S, HP).T
    return x + K @ innovation, symmetric(P - K @ HP), squared_distance(innovation, S)


@dataclass(frozen=True, kw_only=True)
class EKF(FilterSettings):
    """The textbook EKF with two-point initialisation, compiled by numba."""

    second_order: bool = parameter(False, "Allow for the curvature of r, u and v in the update")

    def track(self, measurements: Measurements) -> Track:
        from radar_sim._tracking.ekf_kernel import run_filter

        return run_filter(self, measurements)
