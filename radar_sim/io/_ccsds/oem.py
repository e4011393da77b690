"""Orbit Ephemeris Messages."""

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim.io._ccsds.message import Message, Segment
from radar_sim.io._ccsds.times import tai_times
from radar_sim.io._ephemeris import Arc, Ephemeris
from radar_sim.io._satellites import Wanted, choose

_UNITS = 3 * ["km"] + 3 * ["km/s"]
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


def read_oem(message: Message, wanted: Wanted) -> Ephemeris:
    segments = message.segments
    numbers = [_states(segment) for segment in segments]  # damage anywhere is reported first
    names = [(segment.word("OBJECT_ID"), segment.word("OBJECT_NAME")) for segment in segments]
    chosen = choose(message.path, names, wanted)
    arcs = [_arc(segments[index], numbers[index]) for index in chosen]
    return Ephemeris(message.path, " ".join(dict.fromkeys(names[chosen[0]])).strip(), arcs)


def _states(segment: Segment) -> np.ndarray:
    if not segment.records:
        raise ScenarioError(f"{segment.place}: the segment holds no states")
    rows = (zip(record.values, _UNITS, strict=True) for record in segment.records)
    return 1e3 * np.array([[value.number(unit) for value, unit in row] for row in rows])


def _arc(segment: Segment, states: np.ndarray) -> Arc:
    segment.choice("CENTER_NAME", ("EARTH",))
    times = tai_times([record.epoch for record in segment.records], segment)
    if (early := times[1:] <= times[:-1]).any():
        raise segment.records[early.argmax() + 1].epoch.error("is not later than the one before")
    usable = times[[0, -1]]
    for end, (key, inner) in enumerate(
        {"USEABLE_START_TIME": max, "USEABLE_STOP_TIME": min}.items()
    ):
        if key in segment.fields:
            usable[end] = inner(usable[end], tai_times([segment.fields[key]], segment)[0])
    return Arc(segment.place, frame_of(segment), times, states, usable)
