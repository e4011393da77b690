"""The radar's coordinates: one-way range r and the direction cosines u and v.

Positions are in the array frame: x along u, y along v, z along the boresight.
"""

import numpy as np

from radar_sim._compile.algebra import Array, norm


def ruv(position: Array) -> Array:
    r = norm(position)
    return np.array([r, position[0] / r, position[1] / r])


def ruv_jacobian(position: Array) -> Array:
    """∂(r, u, v)/∂position: the part of H that is not zero."""
    r = norm(position)
    sight = position / r
    across = (np.eye(3) - np.outer(sight, sight)) / r
    return np.array([sight, across[0], across[1]])


def measurement_jacobian(x: Array) -> Array:
    """H = ∂(r, u, v)/∂x."""
    return np.hstack([ruv_jacobian(x[:3]), np.zeros((3, 3))])


def ruv_hessians(position: Array) -> Array:
    """∂²(r, u, v)/∂position², one 3×3 matrix for each of the three."""
    r, u, v = ruv(position)
    sight, du, dv = ruv_jacobian(position)
    of_range = (np.eye(3) - np.outer(sight, sight)) / r
    of_cosines = [
        -(np.outer(sight, gradient) + np.outer(gradient, sight) + cosine * of_range) / r
        for cosine, gradient in ((u, du), (v, dv))
    ]
    return np.array([of_range, *of_cosines])


def ruv_curvature(position: Array, covariance: Array) -> tuple[Array, Array]:
    """The mean and covariance that second-order terms add to the r, u, v of a Gaussian position.

    A kilometre across the beam is a third of a metre in range at 1,500 km. A filter that
    ignores this applies a fine range measurement along the wrong line, and believes it.
    """
    bent = ruv_hessians(position) @ covariance
    bias = np.array([np.trace(a) / 2 for a in bent])
    return bias, np.array([[np.trace(a @ b) / 2 for b in bent] for a in bent])


def ruv_and_rates(x: Array) -> Array:
    """A state as (r, u, v, ṙ, u̇, v̇)."""
    return np.concatenate([ruv(x[:3]), ruv_jacobian(x[:3]) @ x[3:]])


def ruv_and_rates_jacobian(x: Array) -> Array:
    H = ruv_jacobian(x[:3])
    return np.block([[H, np.zeros((3, 3))], [ruv_hessians(x[:3]) @ x[3:], H]])


def position_of(z: Array) -> Array:
    """The point in front of the array at (r, u, v)."""
    r, u, v = z
    return r * np.array([u, v, np.sqrt(1 - u**2 - v**2)])


def position_jacobian(z: Array) -> Array:
    """∂position/∂(r, u, v)."""
    r, u, v = z
    w = position_of(z)[2] / r
    return np.array([[u, r, 0.0], [v, 0.0, r], [w, -r * u / w, -r * v / w]])
