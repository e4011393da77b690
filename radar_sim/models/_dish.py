"""A dish on an azimuth–elevation mount."""

import math
from dataclasses import dataclass

import numpy as np

from radar_sim._compile.algebra import Array, norm
from radar_sim.models._measurement import Channel, MeasurementModel


@dataclass(frozen=True)
class Dish(MeasurementModel):
    """Range, azimuth from north and elevation, in radians. The axes are east, north and up."""

    has_face = False
    channels = (
        Channel("range", "m", "range"),
        Channel("azimuth", "rad", "u", period=math.tau),
        Channel("elevation", "rad", "v"),
    )

    def locate(self, position: Array) -> Array:
        east, north, up = position
        azimuth = np.arctan2(east, north) % math.tau
        return np.array([norm(position), azimuth, np.arctan2(up, norm(position[:2]))])

    def gradient(self, position: Array) -> Array:
        east, north, up = position
        r, level = norm(position), norm(position[:2])
        of_azimuth = np.array([north, -east, 0.0]) / level**2
        of_elevation = np.array([-east * up / level, -north * up / level, level]) / r**2
        return np.array([position / r, of_azimuth, of_elevation])

    def position_of(self, z: Array) -> Array:
        r, azimuth, elevation = z[:3]
        level = r * np.cos(elevation)
        return np.array([level * np.sin(azimuth), level * np.cos(azimuth), r * np.sin(elevation)])

    def noise_gain(self, x: Array) -> Array:
        """The beam is as wide at any elevation, so it spans more azimuth towards the zenith."""
        return np.array([1.0, norm(x[:3]) / norm(x[:2]), 1.0])
