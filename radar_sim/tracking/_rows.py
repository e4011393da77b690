"""A track at one time as a row of numbers: x, the upper triangle of P, and the NIS."""

import numpy as np

from radar_sim._compile.algebra import Array, symmetric

UPPER = np.triu_indices(6)
ROW_SIZE = 6 + len(UPPER[0]) + 1


def from_upper(upper: Array, size: int) -> Array:
    """The symmetric matrices whose upper triangles lie along the last axis."""
    places = np.zeros((size, size), int)
    places[np.triu_indices(size)] = np.arange(upper.shape[-1])
    return upper[..., symmetric(places)]
