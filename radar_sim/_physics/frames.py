"""Rotations between the inertial, Earth-fixed, local and array frames."""

from dataclasses import dataclass

import erfa
import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._physics.dynamics import ROTATION_RAD_S

_WGS84 = 1
_UNIX_EPOCH_JD = 2440587.5


def julian_date(epoch: np.datetime64, time_s: Array) -> tuple[Array, Array]:
    """The two-part Julian date of the times after `epoch`."""
    midnight = epoch.astype("datetime64[D]")
    into_day_s = (epoch - midnight) / np.timedelta64(1, "s") + time_s
    return np.full(len(time_s), _UNIX_EPOCH_JD + midnight.astype(int)), into_day_s / erfa.DAYSEC


def teme_to_earth_fixed(
    states: Array, epoch: np.datetime64, time_s: Array, ut1_minus_utc_s: float
) -> Array:
    """Turn SGP4's states, (time, 6), by Greenwich sidereal time."""
    angle = erfa.gmst82(*julian_date(epoch, time_s + ut1_minus_utc_s))
    return rotate_to_earth_fixed(states, erfa.rz(angle, np.eye(3)))


def rotate_to_earth_fixed(states: Array, rotations: Array) -> Array:
    """Apply a rotation at each time, and take ω × r out of the velocity."""
    position, velocity = erfa.rxp(rotations, states[:, :3]), erfa.rxp(rotations, states[:, 3:])
    return np.hstack([position, velocity - np.cross([0, 0, ROTATION_RAD_S], position)])


def direction(az_deg: Array | float, el_deg: Array | float) -> Array:
    """Unit vectors, as (east, north, up)."""
    az, el = np.radians(az_deg), np.radians(el_deg)
    return np.stack([np.cos(el) * np.sin(az), np.cos(el) * np.cos(az), np.sin(el)], axis=-1)


def az_el_deg(local: Array) -> tuple[Array, Array]:
    """Azimuth from north and elevation of (east, north, up) vectors."""
    east, north, up = local.T
    azimuth, elevation = np.arctan2(east, north), np.arctan2(up, np.hypot(east, north))
    return np.degrees(azimuth) % 360, np.degrees(elevation)


@dataclass(frozen=True, eq=False)
class LocalFrame:
    """East, north and up at a site."""

    origin: Array  # Earth-fixed, m
    axes: Array  # rows are east, north and up, Earth-fixed
    geodetic: tuple[float, float, float]

    @classmethod
    def at(cls, lat_deg: float, lon_deg: float, height_m: float) -> "LocalFrame":
        lat, lon = np.radians([lat_deg, lon_deg])
        east = np.array([-np.sin(lon), np.cos(lon), 0.0])
        up = erfa.s2c(lon, lat)
        axes = np.array([east, np.cross(up, east), up])
        return cls(erfa.gd2gc(_WGS84, lon, lat, height_m), axes, (lat_deg, lon_deg, height_m))

    def sight_lines(self, earth_fixed: Array) -> Array:
        """Unit vectors to the positions of (time, 3 or 6) Earth-fixed states."""
        local = (earth_fixed[:, :3] - self.origin) @ self.axes.T
        return local / np.linalg.norm(local, axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class ArrayFrame:
    """The array face: u is level, v points up the face, and u × v is the boresight."""

    local: LocalFrame
    boresight_az_deg: float
    boresight_el_deg: float

    @property
    def face(self) -> Array:
        """Rows are u, v and the boresight, as (east, north, up)."""
        boresight = direction(self.boresight_az_deg, self.boresight_el_deg)
        u = direction(self.boresight_az_deg - 90, 0.0)
        return np.array([u, np.cross(boresight, u), boresight])

    @property
    def axes(self) -> Array:
        """The same rows, Earth-fixed."""
        return self.face @ self.local.axes

    @property
    def earth(self) -> Array:
        """The Earth's centre and pole in this frame, as the dynamics take them."""
        return np.array([-self.axes @ self.local.origin, self.axes[:, 2]])

    def from_earth_fixed(self, states: Array) -> Array:
        position, velocity = states[:, :3] - self.local.origin, states[:, 3:]
        return np.hstack([position @ self.axes.T, velocity @ self.axes.T])

    def cosines(self, az_deg: Array, el_deg: Array) -> Array:
        """(time, 2) of u and v."""
        return direction(az_deg, el_deg) @ self.face[:2].T

    def directions(self, cosines: Array) -> Array:
        """The inverse of `cosines`, as (east, north, up). NaN where they are no direction."""
        with np.errstate(invalid="ignore"):
            return np.column_stack([cosines, np.sqrt(1 - (cosines**2).sum(axis=1))]) @ self.face

    def angles_deg(self, positions: Array) -> tuple[Array, Array]:
        """Azimuth and elevation of (time, 3) positions in this frame."""
        return az_el_deg(positions @ self.face)
