"""Two-body + J2 motion, in any frame that turns with the Earth.

A state `x` is position (m) and velocity (m/s). `earth` places the Earth in the frame: its rows
are the position of its centre and the direction of its north pole.
"""

import numpy as np

from radar_sim._compile.algebra import Array, symmetric

MU_M3_S2 = 3.986004418e14
EQUATORIAL_RADIUS_M = 6378137.0
J2 = 1.08262668e-3
ROTATION_RAD_S = 7.292115146706979e-5
EARTH_FIXED = np.array([[0.0, 0.0, 0.0], [0.0, 0.0, 1.0]])

MAX_STEP_S = 5.0


def cut_into_steps(interval_s: Array | float) -> tuple[Array, Array]:
    """The number and length of the equal steps that cover each interval."""
    counts = np.maximum(1, np.ceil(np.abs(interval_s) / MAX_STEP_S)).astype(np.int64)
    return counts, interval_s / counts


def _spin(pole: Array) -> Array:
    """The matrix that forms ω × vector."""
    x, y, z = ROTATION_RAD_S * pole
    return np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])


def _gravity_terms(x: Array, earth: Array, j2: float) -> tuple[Array, float, float, float, float]:
    """The geocentric position, its part along the pole, 1/r², μ/r³ and 3/2 J2 (R/r)²."""
    r = x[:3] - earth[0]
    inverse_r2 = 1 / (r @ r)
    central = MU_M3_S2 * inverse_r2 * np.sqrt(inverse_r2)
    return r, r @ earth[1], inverse_r2, central, 1.5 * j2 * EQUATORIAL_RADIUS_M**2 * inverse_r2


def derivative(x: Array, earth: Array, j2: float) -> Array:
    """dx/dt: gravity, and the Coriolis and centrifugal accelerations."""
    r, z, inverse_r2, central, oblate = _gravity_terms(x, earth, j2)
    pole, velocity = earth[1], x[3:]
    gravity = -central * ((1 + oblate * (1 - 5 * z**2 * inverse_r2)) * r + 2 * oblate * z * pole)
    centrifugal = ROTATION_RAD_S**2 * (r - z * pole)
    return np.concatenate([velocity, gravity + centrifugal - 2 * _spin(pole) @ velocity])


def derivative_jacobian(x: Array, earth: Array, j2: float) -> Array:
    """∂(dx/dt)/∂x."""
    r, z, inverse_r2, central, oblate = _gravity_terms(x, earth, j2)
    pole, sin2_latitude = earth[1], z**2 * inverse_r2
    along_r = (3 + oblate * (5 - 35 * sin2_latitude)) * inverse_r2 * r
    cross = 10 * oblate * z * inverse_r2
    gradient = (
        (ROTATION_RAD_S**2 - central * (1 + oblate * (1 - 5 * sin2_latitude))) * np.eye(3)
        + np.outer(r, central * (along_r + cross * pole))
        + np.outer(pole, central * (cross * r - 2 * oblate * pole) - ROTATION_RAD_S**2 * pole)
    )
    return np.block([[np.zeros((3, 3)), np.eye(3)], [symmetric(gradient), -2 * _spin(pole)]])


def step(x: Array, dt: float, earth: Array, j2: float) -> Array:
    """The state after one Runge–Kutta step."""
    k1 = derivative(x, earth, j2)
    k2 = derivative(x + dt / 2 * k1, earth, j2)
    k3 = derivative(x + dt / 2 * k2, earth, j2)
    k4 = derivative(x + dt * k3, earth, j2)
    return x + dt / 6 * (k1 + 2 * (k2 + k3) + k4)


def step_jacobian_factors(x: Array, dt: float, earth: Array, j2: float) -> list[Array]:
    """F = ∂step/∂x to second order in dt, as half a drift, a kick and half a drift.

    These are mostly zeros and ones, so applying them in turn costs half as much as their product.
    """
    acceleration = derivative_jacobian(x, earth, j2)[3:]
    gradient, coriolis = acceleration[:, :3], acceleration[:, 3:]
    drift = np.eye(6) + dt / 2 * np.eye(6, k=3)
    turn = np.eye(3) + dt * coriolis + dt**2 / 2 * (coriolis @ coriolis)
    return [drift, np.block([[np.eye(3), np.zeros((3, 3))], [dt * gradient, turn]]), drift]


def process_covariance(dt: float, density: float) -> Array:
    """Q for white acceleration noise of the given density (m²/s³) on each axis."""
    one_axis = density * np.array([[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]])
    return np.kron(one_axis, np.eye(3))
