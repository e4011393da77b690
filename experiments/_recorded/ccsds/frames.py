"""From an ephemeris's REF_FRAME to the Earth-fixed frame."""

import erfa
import numpy as np

from experiments._recorded.ccsds.clocks import tt_minus_utc_s
from experiments._recorded.ccsds.message import Segment
from radar_sim._physics.earth_rotation import Orientation
from radar_sim._physics.frames import julian_date, rotate_to_earth_fixed, teme_to_earth_fixed

_FRAMES = {  # by how a name starts
    **dict.fromkeys(("ITRF", "GRC", "TDR"), "ITRF"),
    **dict.fromkeys(("EFG", "GTOD", "PEF"), "EFG"),  # Earth-fixed, but for polar motion
    **dict.fromkeys(("GCRF", "ICRF"), "GCRF"),
    **dict.fromkeys(("EME2000", "J2000"), "EME2000"),
}
_OF_DATE = {
    **dict.fromkeys(("TEME", "TEMEOFDATE"), "TEME"),
    **dict.fromkeys(("TOD", "TOD EARTH"), "TOD"),
    **dict.fromkeys(("MOD", "MOD EARTH"), "MOD"),
}


def frame_of(segment: Segment) -> str:
    name = segment.word("REF_FRAME")
    if name in _OF_DATE:
        if epoch := segment.fields.get("REF_FRAME_EPOCH"):
            raise epoch.error(f"freezes {name}, which is read only of date")
        return _OF_DATE[name]
    frame = next((frame for start, frame in _FRAMES.items() if name.startswith(start)), None)
    if frame is None or "ECLIP" in name:
        known = ", ".join(dict.fromkeys([*_FRAMES, *_OF_DATE.values()]))
        raise segment.require("REF_FRAME").error(f"cannot be used; it must be one of {known}")
    return frame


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
