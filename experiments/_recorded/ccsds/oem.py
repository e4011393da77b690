"""Orbit Ephemeris Messages: states that are interpolated within a segment, and never beyond."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from experiments._recorded.ccsds.clocks import duration, seconds_after, tai_times, to_utc
from experiments._recorded.ccsds.frames import frame_of, to_earth_fixed
from experiments._recorded.ccsds.interpolation import interpolate
from experiments._recorded.ccsds.message import Message, Segment
from experiments._recorded.satellites import Wanted, choose
from radar_sim._physics.earth_rotation import Orientation
from validation._errors import InputError

_UNITS = 3 * ["km"] + 3 * ["km/s"]
_LARGEST_ERROR_M = 10.0


@dataclass(frozen=True, eq=False)
class _Arc:
    place: str
    frame: str
    times: np.ndarray  # TAI
    states: np.ndarray  # m and m/s
    usable: np.ndarray  # the first and the last time

    def at(self, epoch: np.datetime64, time_s: np.ndarray) -> np.ndarray:
        nodes_s = seconds_after(epoch, self.times)
        following = np.searchsorted(nodes_s, time_s).clip(max=len(nodes_s) - 1)
        states = self.states[following]
        between = nodes_s[following] != time_s
        for index in np.unique(following[between]):
            rows = between & (following == index)
            states[rows], error_m = interpolate(nodes_s, self.states, index, time_s[rows])
            if error_m > _LARGEST_ERROR_M:
                raise InputError(
                    f"{self.place}: the states near {to_utc(self.times)[index]} are too"
                    f" far apart or too rough to interpolate: the error may be {error_m:,.0f} m"
                )
        return states


@dataclass(frozen=True, eq=False)
class Ephemeris:
    path: Path
    name: str
    arcs: list[_Arc]

    @property
    def is_inertial(self) -> bool:
        return any(arc.frame != "ITRF" for arc in self.arcs)

    def earth_fixed(
        self, epoch: np.datetime64, time_s: np.ndarray, earth: Orientation, slack_s: float = 1e-6
    ) -> np.ndarray:
        """(time, 6) states, up to `slack_s` beyond the ends. Of two segments, the later holds."""
        states = np.full((len(time_s), 6), np.nan)
        for arc in reversed(self.arcs):
            first_s, last_s = seconds_after(epoch, arc.usable)
            rows = (time_s >= first_s - slack_s) & (time_s <= last_s + slack_s)
            rows &= np.isnan(states[:, 0])
            if rows.any():
                own = arc.at(epoch, time_s[rows])
                states[rows] = to_earth_fixed(arc.frame, own, epoch, time_s[rows], earth)
        if np.isnan(states).any():
            moment = epoch + duration(time_s[np.isnan(states[:, 0])][0]).astype("m8[us]")
            spans = ["{} to {}".format(*to_utc(arc.usable).astype("M8[s]")) for arc in self.arcs]
            more = ", …" if len(spans) > 3 else ""
            raise InputError(
                f"{self.path}: the truth does not cover the pass at {moment} UTC;"
                f" it runs from {', '.join(spans[:3])}{more}"
            )
        return states


def read_oem(message: Message, wanted: Wanted) -> Ephemeris:
    segments = message.segments
    numbers = [_states(segment) for segment in segments]  # damage anywhere is reported first
    names = [(segment.word("OBJECT_ID"), segment.word("OBJECT_NAME")) for segment in segments]
    chosen = choose(message.path, names, wanted)
    arcs = [_arc(segments[index], numbers[index]) for index in chosen]
    return Ephemeris(message.path, " ".join(dict.fromkeys(names[chosen[0]])).strip(), arcs)


def _states(segment: Segment) -> np.ndarray:
    if not segment.records:
        raise InputError(f"{segment.place}: the segment holds no states")
    rows = (zip(record.values, _UNITS, strict=True) for record in segment.records)
    return 1e3 * np.array([[value.number(unit) for value, unit in row] for row in rows])


def _arc(segment: Segment, states: np.ndarray) -> _Arc:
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
    return _Arc(segment.place, frame_of(segment), times, states, usable)
