"""A message's content, whichever syntax it came in. Each value knows its line."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from radar_sim._errors import ScenarioError
from radar_sim.io._text import MAX_MAGNITUDE

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_WITH_UNIT = re.compile(r"([^\[]*)\[([^\]]*)\]")


class Value(NamedTuple):
    place: str
    key: str
    text: str

    def error(self, problem: str) -> ScenarioError:
        return ScenarioError(f"{self.place}: {self.key} {self.text[:60]!r} {problem}")

    def number(self, unit: str | None = None) -> float:
        """The number. A unit in brackets after it must be `unit`, which the standard fixes."""
        marked = _WITH_UNIT.fullmatch(self.text)
        if marked and unit and _spelling(marked[2]) != _spelling(unit):
            raise self.error(f"must be in {unit}")
        digits = marked[1].strip() if marked else self.text
        if not _NUMBER.fullmatch(digits):
            raise self.error("is not a number")
        if abs(float(digits)) > MAX_MAGNITUDE:
            raise self.error("is too large")
        return float(digits)


def _spelling(unit: str) -> str:
    return re.sub(r"[\s*^]", "", unit).casefold()


class Record(NamedTuple):
    """One observation or state vector."""

    epoch: Value
    values: list[Value]


@dataclass(eq=False)
class Segment:
    place: str
    kind: str = ""
    fields: dict[str, Value] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    comments: list[Value] = field(default_factory=list)
    covariance: list[Value] = field(default_factory=list)
    """As written, since only a track needs them. A line of bare numbers has no key."""

    def add(self, value: Value) -> None:
        if value.key == "COMMENT":
            self.comments.append(value)
        elif value.text and self.fields.setdefault(value.key, value).text != value.text:
            raise value.error("contradicts an earlier value")

    def require(self, key: str) -> Value:
        if key not in self.fields:
            raise ScenarioError(f"{self.place}: {key} is missing")
        return self.fields[key]

    def word(self, key: str, default: str = "") -> str:
        """In a text value, case does not count, and an underscore is a blank."""
        return self.fields[key].text.upper().replace("_", " ") if key in self.fields else default

    def choice(self, key: str, known: tuple[str, ...], default: str | None = None) -> str:
        word = self.word(key, default) if default else self.require(key).text.upper()
        if word not in known:
            raise self.fields[key].error(f"cannot be used; it must be {' or '.join(known)}")
        return word

    def number(self, key: str, unit: str | None = None) -> float:
        return self.fields[key].number(unit) if key in self.fields else 0.0


class Message(NamedTuple):
    path: Path
    kind: str  # TDM, OEM, OMM…
    segments: list[Segment]
