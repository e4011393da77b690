"""Angles that wrap: 359° and −1° are one direction, and 1° is near both."""

import re

import numpy as np

from validation.tables._names import split_unit_suffix
from validation.tables._units import known_unit

_DIRECTION = re.compile(r"az|azimuth|bearing|heading|course|yaw|phase|lon|longitude", re.IGNORECASE)


def may_wrap(name: str, unit: str | None) -> bool:
    stem, suffix = split_unit_suffix(name)
    if not (unit or suffix):
        return bool(_DIRECTION.fullmatch(stem))
    known = known_unit(unit or suffix or "")
    return known is not None and known.quantity == "angle"


def unwrapped(curves: np.ndarray, name: str, unit: str | None) -> np.ndarray | None:
    """(curve, time), each value on the turn nearest to the others. None if they all were."""
    known, present = (
        known_unit(unit or split_unit_suffix(name)[1] or ""),
        curves[np.isfinite(curves)],
    )
    if not present.size:
        return None
    # Without a unit, the values that wrap in radians would be too small to wrap in degrees.
    in_radians = not known and np.abs(present).max() <= 2 * np.pi
    turn = 2 * np.pi if in_radians else 360 / (known.scale if known else 1)
    if present.min() < -0.501 * turn or present.max() > 1.001 * turn:
        return None  # an angle that counts whole turns
    phasors = np.exp(2j * np.pi * np.nan_to_num(curves) / turn) * np.isfinite(curves)
    mean = phasors.sum(axis=0) / np.maximum(np.isfinite(curves).sum(axis=0), 1)
    if np.median(np.abs(mean)) < 0.9:
        return None  # the curves point every way, so there is no nearest turn
    centre = np.unwrap(np.angle(mean)) * turn / (2 * np.pi)
    turns = np.rint((centre - curves) / turn)
    turns -= np.nanmedian(turns).round()
    return curves + turns * turn if np.nan_to_num(turns).any() else None
