"""The units that headers may name, and conversion between them."""

import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from validation._errors import InputError


class Unit(NamedTuple):
    quantity: str
    scale: float = 1.0
    decibels: bool = False


_LENGTHS = {
    "m meter meters metre metres": 1.0,
    "km kilometer kilometers kilometre kilometres": 1e3,
    "cm": 1e-2,
    "mm": 1e-3,
    "ft feet": 0.3048,
    "kft": 304.8,
    "yd": 0.9144,
    "nmi": 1852.0,  # "nm" is left out: it is written for nanometres and for nautical miles
}
_ANGLES = {
    "deg degree degrees °": 1.0,
    "rad radian radians": math.degrees(1.0),
    "mrad": math.degrees(1e-3),
    "urad μrad": math.degrees(1e-6),
    "mdeg": 1e-3,
    "arcmin": 1 / 60,
    "arcsec": 1 / 3600,
}
_SINES = {"sin sine sines": 1.0, "msin msine msines": 1e-3, "usin μsin": 1e-6}
_DURATIONS = {
    "s sec secs second seconds": 1.0,
    "ms msec millisecond milliseconds": 1e-3,
    "us μs microseconds": 1e-6,
    "ns": 1e-9,
    "min minute minutes": 60.0,
    "h hr hour hours": 3600.0,
    "d day days": 86400.0,
}


def _known_units() -> dict[str, Unit]:
    units = {
        "db": Unit("ratio", decibels=True),
        "linear": Unit("ratio"),
        "dbsm": Unit("length2", decibels=True),
        "dbm2": Unit("length2", decibels=True),
        "sqm": Unit("length2"),
        "km/h": Unit("length/s", 1 / 3.6),
        **dict.fromkeys(("m3/s", "cms", "cumecs"), Unit("flow")),
        **dict.fromkeys(("ft3/s", "cfs"), Unit("flow", 0.3048**3)),
        "kn": Unit("length/s", 1852 / 3600),
    }
    for spellings, scale in _DURATIONS.items():
        units |= dict.fromkeys(spellings.split(), Unit("time", scale))
    for quantity, family in {"length": _LENGTHS, "angle": _ANGLES, "sine": _SINES}.items():
        for spellings, scale in family.items():
            for name in spellings.split():
                rates = [f"{name}/s", f"{name}/sec", f"{name}ps"]
                squared_rates = [f"{name}2/s2", f"({name}/s)2"]
                units[name] = Unit(quantity, scale)
                units[f"{name}2"] = Unit(f"{quantity}2", scale**2)
                units[f"{name}2/s"] = Unit(f"{quantity}2/s", scale**2)
                units |= dict.fromkeys(rates, Unit(f"{quantity}/s", scale))
                units |= dict.fromkeys(squared_rates, Unit(f"{quantity}2/s2", scale**2))
    return units


_UNITS = _known_units()


def _spelling(unit: str) -> str:
    """One spelling for m/s, m_s and "m per s", and one for m², m^2 and m**2."""
    plain = unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold().strip()
    plain = re.sub(r"\^|\*\*", "", plain)
    return re.sub(r"[ _]per[ _]|\s*/\s*|[ _](?=s2?$)", "/", plain)


def known_unit(unit: str) -> Unit | None:
    return _UNITS.get(_spelling(unit))


def same_unit(first: str, second: str) -> bool:
    # Case is kept for units that are not known: mW is not MW.
    known = known_unit(first)
    return known == known_unit(second) if known else first.split() == second.split()


def convert(values: np.ndarray, unit: str, target: str, place: str) -> np.ndarray:
    """`values` in the `target` unit. A power that is not positive has no decibels, and is NaN."""
    if same_unit(unit, target):
        return values
    old, new = known_unit(unit), known_unit(target)
    if old is None or new is None or old.quantity != new.quantity:
        cause = "is an unknown unit" if old is None else "is a different kind of unit"
        raise InputError(f"{place}: {unit!r} {cause}, and cannot be converted to {target!r}")
    with np.errstate(over="ignore"):
        linear = (10 ** (values / 10) if old.decibels else values) * old.scale / new.scale
    return 10 * np.log10(np.where(linear > 0, linear, np.nan)) if new.decibels else linear
