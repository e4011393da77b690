"""Files of two-line element sets, with or without a name above each."""

import re
from pathlib import Path
from typing import NamedTuple

from radar_sim._errors import ScenarioError
from radar_sim._truth.elements import ElementSet
from radar_sim.io._satellites import Wanted, choose

_FEWEST_DIGITS = 25  # far more than a name has, and fewer than even a damaged line
_ANY_LINE = re.compile(r"^[^\S\n]*(1\s*\w{1,5}[UCS]|[12]\s\w\d{4})", re.MULTILINE)
_VERIFICATION_SPAN = re.compile(r"(?<=^.{69})(\s+-?\d+\.\d*){3}$")  # as in Vallado's test file


class _Entry(NamedTuple):
    place: str
    name: str
    line1: str
    line2: str

    @property
    def names(self) -> tuple[str, str, str]:
        return self.line1[2:7].strip(), self.line1[9:17].strip(), self.name

    def elements(self) -> ElementSet:
        return ElementSet.from_lines(self.line1, self.line2, self.place)


def read_tle(path: Path, text: str, wanted: Wanted) -> tuple[list[ElementSet], list[str]]:
    """The target's sets, which must all be sound, and notes."""
    entries = _entries(path, text)
    faults = {index: fault for index, entry in enumerate(entries) if (fault := _fault(entry))}
    try:
        chosen = choose(path, [entry.names for entry in entries], wanted)
    except ScenarioError:
        sound = {entry.names[0] for index, entry in enumerate(entries) if index not in faults}
        if faults and len(sound) < 2:
            raise ScenarioError(faults[min(faults)]) from None  # damage can pose as a new satellite
        raise
    number = entries[chosen[0]].names[0]
    for index, fault in faults.items():  # either line may be the one that still has the number
        if any(number in line[:8] for line in (entries[index].line1, entries[index].line2)):
            raise ScenarioError(fault)
    sets = [entries[index].elements() for index in chosen]
    if not faults:
        return sets, []
    return sets, [f"Damaged sets of other satellites were left out: {faults[min(faults)]}."]


def names_in_tle(path: Path, text: str) -> list[str]:
    return [name for entry in _entries(path, text) for name in entry.names]


def _fault(entry: _Entry) -> str | None:
    try:
        entry.elements()
    except ScenarioError as error:
        return str(error)
    return None


def _entries(path: Path, text: str) -> list[_Entry]:
    if not _ANY_LINE.search(text):
        raise ScenarioError(f"{path}: holds no TLE, OMM, OEM, SP3, CPF or EOF")
    entries: list[_Entry] = []
    name, first, place = "", "", ""
    for number, raw in enumerate(text.split("\n"), start=1):
        line = _VERIFICATION_SPAN.sub("", re.sub(r"[^\S\t]", " ", raw).strip())
        if not line or line.startswith("#"):
            continue
        is_data = sum(map(str.isdigit, line)) >= _FEWEST_DIGITS or re.match(r"[12] \d{5}", line)
        if first and not is_data:
            break
        if first:
            entries.append(_Entry(place, name, first, line))
            name = first = ""
        elif is_data:
            first, place = line, f"{path}, line {number}"
        else:
            name = line.removeprefix("0 ")
    if first:
        for entry in entries:  # a line that was lost earlier has put the pairs out of step
            if entry.line1[0] + entry.line2[0] != "12":
                entry.elements()
        raise ScenarioError(f"{place}: this line of an element set has no partner")
    if not entries:
        raise ScenarioError(f"{path}: holds no whole element set")
    return entries
