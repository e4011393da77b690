"""From an ephemeris's frame to the Earth-fixed frame."""

import erfa
import numpy as np

from radar_sim._physics.earth_rotation import Orientation
from radar_sim._physics.frames import julian_date, rotate_to_earth_fixed, teme_to_earth_fixed
from radar_sim.io._clocks import tt_minus_utc_s


def to_earth_fixed(
    frame: str, states: np.ndarray, epoch: np.datetime64, time_s: np.ndarray, earth: Orientation
) -> np.ndarray:
    if frame == "ITRF":
        return states
    if frame != "EFG":
        states = _turned_with_the_earth(frame, states, epoch, time_s, earth.ut1_ahead_s(epoch))
    wobble = erfa.pom00(*earth.pole_rad, 0.0)
    return np.hstack([states[:, :3] @ wobble.T, states[:, 3:] @ wobble.T])


def _turned_with_the_earth(
    frame: str, states: np.ndarray, epoch: np.datetime64, time_s: np.ndarray, ut1_ahead_s: float
) -> np.ndarray:
    if frame == "TEME":
        return teme_to_earth_fixed(states, epoch, time_s, ut1_ahead_s)
    tt = julian_date(epoch, time_s + tt_minus_utc_s(epoch))
    ut1 = julian_date(epoch, time_s + ut1_ahead_s)
    if frame in ("TOD", "MOD"):
        to_true = erfa.num06a(*tt) if frame == "MOD" else np.eye(3)
        return rotate_to_earth_fixed(states, erfa.rz(erfa.gst06a(*ut1, *tt), to_true))
    rotations = erfa.c2t06a(*tt, *ut1, 0.0, 0.0)
    if frame == "EME2000":
        frame_bias = erfa.bp06(erfa.DJ00, 0.0)[0]
        rotations = rotations @ frame_bias.T
    return rotate_to_earth_fixed(states, rotations)
