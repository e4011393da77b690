"""Picks the target out of a file that may hold several satellites."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from radar_sim._errors import ScenarioError
from radar_sim.io._text import listed

_DESIGNATOR = re.compile(r"(?:19|20)?(\d{5}[A-Z]{1,3})")
_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # the first of a catalogue number's five places, from 10 up


class Wanted(NamedTuple):
    """The `satellite` key, which must match; or else the recording's own name for its target."""

    satellite: str | None = None
    participant: str | None = None


def choose(path: Path, entries: Sequence[Sequence[str]], wanted: Wanted) -> list[int]:
    """The indices of the target's entries. An entry is its names, the most telling one first."""
    name = wanted.satellite or wanted.participant or ""
    keys = [[name_key(known) for known in names if known] or [""] for names in entries]
    matched = {known[0] for known in keys if name and name_key(name) in known}
    satellites = matched or {known[0] for known in keys}
    labels = listed(dict.fromkeys(" ".join(filter(None, names)) for names in entries))
    # A free-form name may be the station's own, but a designator names one satellite everywhere.
    comparable = _is_designator(name) and any(_is_designator(key) for row in keys for key in row)
    if not matched and (wanted.satellite or comparable):
        raise ScenarioError(f"{path}: the target is {name!r}, but the file holds only {labels}")
    if len(satellites) > 1:
        raise ScenarioError(
            f"{path}: holds several satellites; choose with satellite=… from {labels}"
        )
    return [index for index, known in enumerate(keys) if known[0] in satellites]


def name_key(name: str) -> str:
    """One spelling for 2002-009A and 02009A, 00005 and 5, A0057 and 100057, GOES 9 and goes-9."""
    plain = re.sub(r"[\W_]", "", name.upper())
    if re.fullmatch(rf"[{_ALPHA_5}]\d{{4}}", plain):
        return f"{10 + _ALPHA_5.index(plain[0])}{plain[1:]}"
    designator = _DESIGNATOR.fullmatch(plain)
    return designator[1] if designator else plain.lstrip("0")


def is_catalogued(name: str) -> bool:
    """Whether it reads as a satellite's designator or number. Sensors' numbers are shorter."""
    return _is_designator(name) or bool(re.fullmatch(r"\d{5,9}", name_key(name)))


def _is_designator(name: str) -> bool:
    return bool(_DESIGNATOR.fullmatch(name_key(name)))
