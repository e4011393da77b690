"""One face of a phased array."""

from dataclasses import dataclass

import numpy as np

from radar_sim._compile.algebra import Array, norm
from radar_sim.models._measurement import Channel, MeasurementModel


@dataclass(frozen=True)
class PhasedArray(MeasurementModel):
    """One-way range r, and the direction cosines u and v. z lies along the boresight."""

    channels = Channel("range", "m", "range"), Channel("u", "sin", "u"), Channel("v", "sin", "v")

    def locate(self, position: Array) -> Array:
        r = norm(position)
        return np.array([r, position[0] / r, position[1] / r])

    def gradient(self, position: Array) -> Array:
        r = norm(position)
        sight = position / r
        across = (np.eye(3) - np.outer(sight, sight)) / r
        return np.array([sight, across[0], across[1]])

    def hessians(self, position: Array) -> Array:
        r, u, v = self.locate(position)
        sight, du, dv = self.gradient(position)
        of_range = (np.eye(3) - np.outer(sight, sight)) / r
        of_cosines = [
            -(np.outer(sight, gradient) + np.outer(gradient, sight) + cosine * of_range) / r
            for cosine, gradient in ((u, du), (v, dv))
        ]
        return np.array([of_range, *of_cosines])

    def position_of(self, z: Array) -> Array:
        r, u, v = z[:3]
        return r * np.array([u, v, np.sqrt(1 - u**2 - v**2)])

    def position_jacobian(self, z: Array) -> Array:
        r, u, v = z[:3]
        w = self.position_of(z)[2] / r
        return np.array([[u, r, 0.0], [v, 0.0, r], [w, -r * u / w, -r * v / w]])
