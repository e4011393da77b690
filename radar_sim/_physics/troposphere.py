"""The troposphere's delay."""

import numpy as np

from radar_sim._compile.algebra import Array


def slant_factor(elevation_deg: Array) -> Array:
    """The delay at an elevation over that at the zenith, by Black and Eisner's formula."""
    return 1.001 / np.sqrt(0.002001 + np.sin(np.radians(elevation_deg)) ** 2)
