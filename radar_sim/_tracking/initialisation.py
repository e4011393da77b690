"""Two-point initialisation (Bar-Shalom, Li and Kirubarajan, §5.2.2), allowing for gravity."""

import numpy as np

from radar_sim._compile.algebra import Array, symmetric
from radar_sim._physics import dynamics
from radar_sim._physics.ruv import position_jacobian, position_of, ruv_curvature


def two_point_start(
    z1: Array, variance1: Array, z2: Array, variance2: Array, dt: float, earth: Array, j2: float
) -> tuple[Array, Array]:
    """State and covariance at the second of two measurements that lie `dt` apart."""
    p1, R1 = _converted(z1, variance1)
    p2, R2 = _converted(z2, variance2)
    velocity = (p2 - p1) / dt
    for _ in range(2):  # bend the chord until flying back from p2 lands on p1
        landing = dynamics.step(np.concatenate([p2, velocity]), -dt, earth, j2)[:3]
        velocity = velocity + (landing - p1) / dt
    P = np.block([[R2, R2 / dt], [R2 / dt, (R1 + R2) / dt**2]])
    return np.concatenate([p2, velocity]), symmetric(P)


def allow_for_curvature(z: Array, variance: Array) -> tuple[Array, Array]:
    """A plot whose straight Cartesian error ellipsoid covers its curved one."""
    bias, spread = ruv_curvature(*_converted(z, variance))
    return z - bias, variance + np.diag(spread)


def _converted(z: Array, variance: Array) -> tuple[Array, Array]:
    J = position_jacobian(z)
    return position_of(z), J @ np.diag(variance) @ J.T
