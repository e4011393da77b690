"""From one sample's plot, estimate and truth to its metrics."""

import numpy as np

from radar_sim._compile.algebra import Array, norm, squared_distance, symmetric
from radar_sim._physics.ruv import ruv_and_rates, ruv_and_rates_jacobian


def table_1(
    x: Array, P: Array, nis: float, z: Array, variance: Array, strength: Array, truth: Array
) -> Array:
    """All 26, in the order of `METRICS`. `truth` is the state, and its r, u, v and rates."""
    P = symmetric(P)
    error, true_ruv = x - truth[0], truth[1]
    J = ruv_and_rates_jacobian(x)
    return np.array(
        [
            norm(error[:3]),  # Eq. 13
            norm(error[3:]),
            np.sqrt(np.trace(P[:3, :3])),
            np.sqrt(np.trace(P[3:, 3:])),
            squared_distance(error, P),  # Eq. 14
            nis,
            *(ruv_and_rates(x) - true_ruv),
            *np.sqrt(np.diag(J @ P @ J.T)),
            *(z - true_ruv[:3]),
            *np.sqrt(variance),
            *strength,
        ]
    )
