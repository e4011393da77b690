"""Orbit Mean-Elements Messages, and the CSV and JSON forms that catalogues serve."""

import json
from collections.abc import Mapping
from pathlib import Path

from sgp4 import omm
from sgp4.api import Satrec

from radar_sim._errors import ScenarioError
from radar_sim._truth.elements import OTHER_THEORIES, ElementSet
from radar_sim.io._ccsds.message import Message, Segment, Value
from radar_sim.io._ccsds.times import tai_times
from radar_sim.io._clocks import to_utc
from radar_sim.io._satellites import Wanted, choose

_NAMES = ("NORAD_CAT_ID", "OBJECT_ID", "OBJECT_NAME")
_ELEMENTS = {  # unit, least and greatest value
    "MEAN_MOTION": ("rev/day", 1e-3, 20),
    "ECCENTRICITY": (None, 0, 1),
    "INCLINATION": ("deg", 0, 180),
    "RA_OF_ASC_NODE": ("deg", -360, 360),
    "ARG_OF_PERICENTER": ("deg", -360, 360),
    "MEAN_ANOMALY": ("deg", -360, 360),
    "BSTAR": ("1/ER", -100, 100),
}
# sgp4 asks for these, but they do not move the orbit.
_UNUSED = {"CLASSIFICATION_TYPE": "U", "OBJECT_ID": ""} | dict.fromkeys(
    ("EPHEMERIS_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT"), "0"
)
_LARGEST_SGP4_NUMBER = 339_999


def read_omm(message: Message, wanted: Wanted) -> list[ElementSet]:
    """The target's element sets."""
    names = [[segment.word(key) for key in _NAMES] for segment in message.segments]
    return [_elements(message.segments[index]) for index in choose(message.path, names, wanted)]


def from_json(path: Path, text: str) -> Message:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ScenarioError(f"{path}: not valid JSON ({error})") from None
    rows = document if isinstance(document, list) else [document]
    if not rows or not all(isinstance(row, dict) for row in rows):
        raise ScenarioError(f"{path}: expected a list of OMM objects")
    return from_rows(path, {f"{path}, object {n}": row for n, row in enumerate(rows, start=1)})


def from_rows(path: Path, rows: Mapping[str, Mapping[str, object]]) -> Message:
    """Each row is keyed by its place."""
    return Message(path, "OMM", [_segment(place, row) for place, row in rows.items()])


def _segment(place: str, row: Mapping[str, object]) -> Segment:
    segment = Segment(place)
    for key, cell in {"TIME_SYSTEM": "UTC", **row}.items():
        segment.add(Value(place, key.strip().upper(), "" if cell is None else str(cell).strip()))
    return segment


def _elements(segment: Segment) -> ElementSet:
    segment.choice("CENTER_NAME", ("EARTH",), default="EARTH")
    segment.choice("MEAN_ELEMENT_THEORY", ("SGP4", "SGP/SGP4", "SDP4", "TLE"), default="SGP4")
    segment.choice("REF_FRAME", ("TEME",), default="TEME")
    if segment.word("EPHEMERIS_TYPE").split(".")[0] in OTHER_THEORIES:
        raise segment.fields["EPHEMERIS_TYPE"].error("marks another theory than SGP4")
    fields: dict[str, object] = dict(_UNUSED)
    for key, (unit, least, greatest) in _ELEMENTS.items():
        fields[key] = number = segment.require(key).number(unit)
        if not least <= number <= greatest:
            raise segment.fields[key].error(f"must be from {least:g} to {greatest:g}")
    fields["EPOCH"] = str(to_utc(tai_times([segment.require("EPOCH")], segment))[0])
    number = segment.number("NORAD_CAT_ID")
    fields["NORAD_CAT_ID"] = number if 0 <= number <= _LARGEST_SGP4_NUMBER else 0
    satellite = Satrec()
    omm.initialize(satellite, fields)
    return ElementSet(satellite)
