"""Who took part in a segment of a Tracking Data Message, and what its time tags mean."""

from collections.abc import Callable
from dataclasses import dataclass

from radar_sim.io._ccsds.message import Segment
from radar_sim.io._satellites import name_key

Likeness = Callable[[str], int]
"""How much speaks for a participant being the satellite."""


@dataclass(frozen=True)
class Link:
    """The signal's path between the station and the target."""

    station: str
    target: str
    legs: int
    lead: int
    """The signal is at the target this many one-way light times after its tag."""
    tag_delay_s: float
    """And this much later still, since the tag is made in the electronics."""
    delay_s: float
    """All that the electronics add to the signal's journey."""
    is_assumed: bool
    """Whether only custom says which end is the station."""

    @property
    def ends(self) -> tuple[str, str]:
        return name_key(self.station), name_key(self.target)

    @classmethod
    def of(cls, segment: Segment, likeness: Likeness) -> "Link":
        segment.choice("MODE", ("SEQUENTIAL",), default="SEQUENTIAL")
        path = path_of(segment)
        names = {end: segment.require(f"PARTICIPANT_{end}").text for end in path}
        # A two-way signal starts on the ground, and a one-way signal at the spacecraft.
        station, target = path[:2] if len(path) == 3 else path[::-1]
        evidence = likeness(names[target]) - likeness(names[station])
        if evidence < 0:
            station, target = target, station
        sent = [segment.number(f"TRANSMIT_DELAY_{end}", "s") for end in path[:-1]]
        received = [segment.number(f"RECEIVE_DELAY_{end}", "s") for end in path[1:]]
        if segment.choice("TIMETAG_REF", ("TRANSMIT", "RECEIVE"), default="RECEIVE") == "TRANSMIT":
            lead, tag_delay_s = int(len(path) == 3 or path[0] == station), sent[0]
        else:
            lead, tag_delay_s = -int(len(path) == 3 or path[-1] == station), -received[-1]
        legs, is_assumed = len(path) - 1, len(path) == 2 and not evidence
        delay_s = sum(sent) + sum(received)
        return cls(names[station], names[target], legs, lead, tag_delay_s, delay_s, is_assumed)


def path_of(segment: Segment) -> list[str]:
    """The participants' numbers, in the order in which the signal meets them."""
    has_ranges = any(value.key == "RANGE" for row in segment.records for value in row.values)
    if "PATH" not in segment.fields and not has_ranges and len(participants(segment)) == 2:
        return ["2", "1"]  # angles and RCS belong to the echo
    given = segment.require("PATH")
    path = given.text.replace(" ", "").split(",")
    if len({*path}) != 2 or path not in (path[:2], [*path[:2], path[0]]):
        raise given.error("is relayed or bistatic; only paths like 1,2,1 and 2,1 are read")
    return path


def participants(segment: Segment) -> list[str]:
    keys = (f"PARTICIPANT_{number}" for number in range(1, 6))
    return [segment.fields[key].text for key in keys if key in segment.fields]


def two_way_roles(segments: list[Segment]) -> dict[str, int]:
    """1 for a name that two-way paths show to be a target's, and −1 for a station's."""
    roles = {}
    for segment in segments:
        path = segment.word("PATH").replace(" ", "").split(",")
        if len(path) == 3 and path[0] == path[2]:
            for end, role in zip(path, (-1, 1), strict=False):
                roles[name_key(segment.word(f"PARTICIPANT_{end}"))] = role
    return roles
