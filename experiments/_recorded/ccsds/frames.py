"""From an ephemeris's REF_FRAME to the Earth-fixed frame. Polar motion is neglected."""

import erfa
import numpy as np

from experiments._recorded.ccsds.clocks import tt_minus_utc_s
from experiments._recorded.ccsds.message import Segment
from radar_sim._physics.frames import julian_date, rotate_to_earth_fixed, teme_to_earth_fixed

_CELESTIAL = ("GCRF", "ICRF")
_MEAN_OF_2000 = ("EME2000", "J2000")
_OF_DATE = ("TEME", "TOD")


def frame_of(segment: Segment) -> str:
    if segment.word("REF_FRAME").startswith(("ITRF", "EFG", "TDR")):
        return "ITRF"
    frame = segment.choice("REF_FRAME", ("ITRF", *_CELESTIAL, *_MEAN_OF_2000, *_OF_DATE))
    if frame in _OF_DATE and "REF_FRAME_EPOCH" in segment.fields:
        raise segment.fields["REF_FRAME_EPOCH"].error(
            f"freezes {frame}, which is read only of date"
        )
    return frame


def to_earth_fixed(
    frame: str, states: np.ndarray, epoch: np.datetime64, time_s: np.ndarray, ut1_minus_utc_s: float
) -> np.ndarray:
    if frame == "ITRF":
        return states
    if frame == "TEME":
        return teme_to_earth_fixed(states, epoch, time_s, ut1_minus_utc_s)
    tt = julian_date(epoch, time_s + tt_minus_utc_s(epoch))
    ut1 = julian_date(epoch, time_s + ut1_minus_utc_s)
    if frame == "TOD":
        return rotate_to_earth_fixed(states, erfa.rz(erfa.gst06a(*ut1, *tt), np.eye(3)))
    rotations = erfa.c2t06a(*tt, *ut1, 0.0, 0.0)
    if frame in _MEAN_OF_2000:
        frame_bias = erfa.bp06(erfa.DJ00, 0.0)[0]
        rotations = rotations @ frame_bias.T
    return rotate_to_earth_fixed(states, rotations)
