"""The orbits of calibration satellites: SP3, the ILRS's CPF, and the Sentinels' EOF."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.sax.handler import ContentHandler

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim.io._ccsds.message import Segment, Value
from radar_sim.io._ccsds.syntax import feed_xml
from radar_sim.io._ccsds.times import tai_times
from radar_sim.io._clocks import AHEAD_OF_TAI_S, duration, to_tai
from radar_sim.io._ephemeris import Arc, Ephemeris

_MJD_ZERO = np.datetime64("1858-11-17", "D")
_INERTIAL = re.compile("GCRF|ICRF|J2000|EME|ECI|TEME|TOD")


class Named(NamedTuple):
    """One satellite of a file."""

    names: tuple[str, ...]
    ephemeris: Ephemeris


class _Row(NamedTuple):
    place: str
    tai: np.datetime64
    state: list[float]
    starts_afresh: bool = False


def read_sp3(path: Path, text: str) -> list[Named]:
    """Versions a, c and d. A position of 0 is absent, and a manoeuvre starts a new arc."""
    lines = list(_lines(path, text))
    if _INERTIAL.search(frame := lines[0][1][46:51].upper()):
        raise ScenarioError(f"{path}: the frame is {frame}, and an SP3 file must be Earth-fixed")
    if not lines[-1][1].startswith("EOF"):
        raise ScenarioError(f"{path}: ends without the line EOF; was it cut short?")
    system = next((line[9:12].upper() for _, line in lines if line.startswith("%c")), "CCC")
    system = {"CCC": "GPS", "   ": "GPS", "GLO": "UTC"}.get(system, system)
    if system not in ("UTC", *AHEAD_OF_TAI_S):
        raise ScenarioError(f"{path}: the time system {system!r} is not known")
    rows: dict[str, list[_Row]] = {}
    tai, latest = None, None
    for place, line in lines:
        if line.startswith("* "):
            tai = to_tai(np.array([_calendar(place, line[1:].split())]), system)[0]
        elif line[0] in "PV" and tai is not None:
            name, vector = (
                line[1:4].strip(),
                _numbers(place, [line[i : i + 14] for i in (4, 18, 32)]),
            )
            if len(line) < 46:
                raise ScenarioError(f"{place}: the line is cut short")
            if line[0] == "P":
                latest = _Row(place, tai, [1e3 * km for km in vector], line[78:79] == "M")
                name = f"G{int(name):02}" if name.isdigit() else name
                rows.setdefault(name, []).extend([latest] if any(vector) else [])
            elif latest and any(vector):
                latest.state[3:] = [dm_s / 10 for dm_s in vector]
    return [_named(path, (name,), own) for name, own in rows.items() if own]


def read_cpf(path: Path, text: str) -> list[Named]:
    """Versions 1 and 2."""
    records = [(place, line.upper().split()) for place, line in _lines(path, text)]
    headers = {words[0]: (place, words) for place, words in records if words[0] in ("H1", "H2")}
    (place, first), (second_place, second) = headers["H1"], headers.get("H2", (path, []))
    if first[2:3] not in (["1"], ["2"]):
        raise ScenarioError(f"{place}: only versions 1 and 2 of CPF are read")
    if len(second) < 22:
        raise ScenarioError(f"{second_place}: the header H2 is missing or cut short")
    if second[19] != "0":
        raise ScenarioError(
            f"{second_place}: the frame is {second[19]}; only 0, Earth-fixed, is read"
        )
    if records[-1][1] != ["99"]:
        raise ScenarioError(f"{path}: ends without the record 99; was it cut short?")
    rows = []
    for place, words in records:
        if words[0] == "10":
            if len(words) != 8 or words[1] != "0":
                raise ScenarioError(f"{place}: expected 10, direction 0, a time and a position")
            day, second_of_day, _, *position = _numbers(place, words[2:])
            if not (3e4 < day < 1e5 and 0 <= second_of_day < 86_401):
                raise ScenarioError(
                    f"{place}: {words[2]} {words[3]} is not a day and a second of it"
                )
            midnight = np.array([_MJD_ZERO + int(day)], "datetime64[ns]")
            rows.append(_Row(place, (to_tai(midnight) + duration(second_of_day))[0], position))
    names = second[3], *first[9 if first[2] == "1" else 10 :][:1], second[1]
    notes = ["It is a prediction, and its own error counts as the radar's."]
    if second[21] == "1":
        notes.append("Its positions are those of the reflectors, and not of the centre of mass.")
    return [_named(path, names, rows, notes)]


def read_eof(path: Path, text: str) -> list[Named]:
    file = _EarthExplorer(path)
    feed_xml(path, text, file)
    file.header.choice("REF_FRAME", ("EARTH_FIXED",))
    utc = Segment("", fields={"TIME_SYSTEM": Value("", "TIME_SYSTEM", "UTC")})
    epochs = [state.require("UTC") for state in file.states]
    times = tai_times(
        [epoch._replace(text=epoch.text.removeprefix("UTC=")) for epoch in epochs], utc
    )
    units = {**dict.fromkeys(("X", "Y", "Z"), "m"), **dict.fromkeys(("VX", "VY", "VZ"), "m/s")}
    rows = [
        _Row(state.place, tai, [state.require(key).number(unit) for key, unit in units.items()])
        for state, tai in zip(file.states, times, strict=True)
    ]
    poor = sum(state.word("QUALITY").startswith("DEGRADED") for state in file.states)
    notes = [f"{poor} of its states are marked as degraded."] if poor else []
    return [_named(path, (file.header.word("MISSION"),), rows, notes)]


class _EarthExplorer(ContentHandler):
    _locator: Any

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.header, self._text, self._unit = Segment(str(path)), "", ""
        self.states: list[Segment] = []

    def startElement(self, name: str, attrs: Any) -> None:
        self._text, self._unit = "", attrs.get("unit", "")
        if name == "OSV":
            self.states.append(
                Segment(f"{self.header.place}, line {self._locator.getLineNumber()}")
            )

    def characters(self, content: str) -> None:
        self._text += content

    def endElement(self, name: str) -> None:
        owner, text = (self.states or [self.header])[-1], self._text.strip()
        if text and (self.states or name in ("Mission", "Ref_Frame")):
            owner.add(
                Value(owner.place, name.upper(), f"{text} [{self._unit}]" if self._unit else text)
            )
        self._text = ""


def _lines(path: Path, text: str) -> Iterator[tuple[str, str]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip():
            yield f"{path}, line {number}", line.strip()


def _numbers(place: str, texts: list[str]) -> list[float]:
    return [Value(place, "the value", text.strip()).number() for text in texts]


def _calendar(place: str, words: list[str]) -> np.datetime64:
    try:
        year, month, day, hour, minute, second = words
        start = f"{int(year):04}-{int(month):02}-{int(day):02}T{int(hour):02}:{int(minute):02}"
        if 1900 < int(year) < 2200 and 0 <= float(second) < 61:
            return np.datetime64(start, "ns") + duration(float(second))
    except ValueError:
        pass
    raise ScenarioError(f"{place}: {' '.join(words)[:60]!r} is not a date and a time")


def _named(path: Path, names: tuple[str, ...], rows: list[_Row], notes: Any = ()) -> Named:
    if not rows:
        raise ScenarioError(f"{path}: holds no positions")
    times, size = np.array([row.tai for row in rows]), min(len(row.state) for row in rows)
    if (early := times[1:] <= times[:-1]).any():
        raise ScenarioError(f"{rows[early.argmax() + 1].place}: is not later than the state before")
    states = np.array([row.state[:size] for row in rows])
    cuts = [index for index, row in enumerate(rows) if index and row.starts_afresh]
    arcs = [
        Arc(str(path), "ITRF", own_times, own_states, own_times[[0, -1]])
        for own_times, own_states in zip(np.split(times, cuts), np.split(states, cuts), strict=True)
    ]
    return Named(names, Ephemeris(path, " ".join(names[:2]), arcs, tuple(notes)))
