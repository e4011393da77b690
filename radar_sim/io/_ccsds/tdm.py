"""A Tracking Data Message as the passes of its radars.

The standard has no place for some of what a radar knows. Comments that start with
`COMMENT_MARK` carry it, so that no other station's file can be mistaken for having it.
"""

import functools
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._sensor.echo import thermal_variance
from radar_sim.io._ccsds.message import Message, Segment, Value
from radar_sim.io._ccsds.tdm_link import Link, two_way_roles
from radar_sim.io._ccsds.tdm_samples import Timed, joined
from radar_sim.io._ccsds.tdm_segment import (
    ANGLES,
    LIGHT_M_S,
    MEASURED,
    RATE,
    KeywordRecords,
    correction,
    metadata_notes,
    metres_per_unit,
    one_way_range_m,
    series_of,
    wraps,
)
from radar_sim.io._ccsds.tdm_station import CORRECTING, Station
from radar_sim.io._ccsds.times import tai_times
from radar_sim.io._clocks import duration, seconds_after, to_utc
from radar_sim.io._readings import Readings, Sight, usual_gap_s
from radar_sim.io._satellites import is_catalogued, name_key

COMMENT_MARK = "radar-sim:"

_Segments = list[tuple[Segment, dict[str, KeywordRecords]]]
_LEADS = {1: "at transmission", -1: "at reception", 0: "at the target"}
_TO_THE_MIDDLE = {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}


class _LinkedSegment(NamedTuple):
    segment: Segment
    link: Link
    series: dict[str, KeywordRecords]


def read_tdm(message: Message, orbiting: Collection[str] = ()) -> list["Tracking"]:
    """One for each station and target that have ranges. `orbiting` names known satellites."""
    every = [(segment, series_of(segment)) for segment in message.segments]
    linked = _linked(message.path, every, list(orbiting))
    links = {part.link.ends: part.link for part in linked if "RANGE" in part.series}
    return [Tracking.of_link(message.path, every, linked, link) for link in links.values()]


@dataclass(eq=False)
class Tracking:
    """The segments that hold one station's measurements of one target, with its ranges first."""

    path: Path
    sensor: str
    satellite: str
    _parts: list[_LinkedSegment]
    _station: Callable[[], Station]
    _notes: list[str]
    _window: tuple[np.datetime64, np.datetime64] | None = None

    @classmethod
    def of_link(
        cls, path: Path, every: _Segments, linked: list[_LinkedSegment], link: Link
    ) -> "Tracking":
        parts = [part for part in linked if "RANGE" in part.series and part.link.ends == link.ends]
        parts += [p for p in linked if "RANGE" not in p.series and {*p.link.ends} == {*link.ends}]
        others = {end for part in linked for end in part.link.ends} - {*link.ends}
        notes = [f"The TDM is of {link.target}, seen from {link.station}."]
        if link.is_assumed:
            notes.append(
                "Only the one-way PATH says so. If it is the other way round, name the target with"
                " satellite=…, or the ranges may be tens of metres off."
            )
        correcting = sum(series.keys() <= {*CORRECTING} for _, series in every)
        if skipped := len(every) - len(parts) - correcting:
            notes.append(f"{skipped} of its segments hold other data, and were left out.")
        station = functools.cache(lambda: Station(every, link, others))
        return cls(path, link.station, link.target, parts, station, notes)

    def _tags(self, *keys: str) -> np.ndarray:
        return np.sort(
            np.concatenate([p.series[k].tags for p in self._parts for k in keys if k in p.series])
        )

    @property
    def _start(self) -> np.datetime64:
        return to_utc(self._tags(*MEASURED)[:1])[0]

    @functools.cached_property
    def _middle(self) -> np.datetime64:
        tags = self._tags("RANGE")
        return to_utc(tags)[len(tags) // 2]

    def _split(self, gap_s: float | None) -> list["Tracking"]:
        segment, link, series = self._parts[0]
        gap = duration(
            gap_s or usual_gap_s(series["RANGE"].values * metres_per_unit(segment, link))
        )
        tags = self._tags(*MEASURED)
        stretches = np.split(tags, np.flatnonzero(np.diff(tags) > gap) + 1)
        if len(stretches) == 1:
            return [self]
        passes = [
            self._within(stretch[0] - gap // 2, stretch[-1] + gap // 2) for stretch in stretches
        ]
        return [one for one in passes if any("RANGE" in part.series for part in one._parts)]

    def _within(self, first: np.datetime64, last: np.datetime64) -> "Tracking":
        parts = []
        for part in self._parts:
            kept = {key: records.within(first, last) for key, records in part.series.items()}
            if series := {key: records for key, records in kept.items() if len(records.tags)}:
                parts.append(part._replace(series=series))
        return replace(self, _parts=parts, _notes=list(self._notes), _window=(first, last))

    def readings(self, sight: Sight | None, with_rate: bool = False) -> Readings:
        """The samples, each at the moment when the signal was at the target.

        Without a `sight` they are rough, but good enough to fit the orbit that then gives one.
        """
        for part in self._parts:  # a unit that cannot be read is the first thing to say
            if "RANGE" in part.series:
                metres_per_unit(part.segment, part.link)
        working = replace(self, _notes=[*self._notes, *self._station().notes])
        records: dict[str, list[Timed]] = {}
        for part in self._parts:
            for key, timed in working._converted(
                part, sight or self._rough_sight(), with_rate
            ).items():
                records.setdefault(key, []).append(timed)
        missed = np.concatenate(
            [tai_times(_comments(p.segment, "MISSED"), p.segment) for p in self._parts]
        )
        if self._window:
            missed = missed[(missed >= self._window[0]) & (missed <= self._window[1])]
        readings = joined(self.path, self._middle, records, seconds_after(self._middle, missed))
        readings.sensor, readings.satellite = self.sensor, self.satellite
        readings.notes = list(dict.fromkeys([*working._notes, *readings.notes]))
        self._add_radar(readings)
        return readings

    def _rough_sight(self) -> Sight:
        segment, link, series = self._parts[0]
        if wraps(segment, series["RANGE"].values):
            raise segment.fields["RANGE_MODULUS"].error("leaves the range open; give truth=…")
        order = np.argsort(series["RANGE"].tags)
        tags, range_m = (
            series["RANGE"].tags[order],
            series["RANGE"].values[order] * metres_per_unit(segment, link),
        )

        def sight(epoch: np.datetime64, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            return np.interp(time_s, seconds_after(epoch, tags), range_m), np.full(
                len(time_s), 30.0
            )

        return sight

    def _converted(self, part: _LinkedSegment, sight: Sight, with_rate: bool) -> dict[str, Timed]:
        """The series that can be used, with RANGE in one-way metres and PR_N0 as SNR in dB."""
        segment, link, series = part
        assumed = "" if "TIMETAG_REF" in segment.fields else " (assumed: no TIMETAG_REF)"
        self._notes += metadata_notes(segment)
        self._notes.append(
            f"Times are tagged {_LEADS[link.lead]}{assumed}; each sample is placed at the moment"
            " when the signal was at the target."
        )
        amounts = self._amounts(part, with_rate)
        to_middle_s, used, excess = self._to_middle_s(part, sight), {}, (np.zeros(1), np.zeros(1))
        if "RANGE" in series:
            tag_s, used["RANGE"], excess_m = self._ranges(part, sight, to_middle_s)
            excess = np.sort(tag_s), excess_m[np.argsort(tag_s)]
        for key, amount in amounts.items():
            tag_s = self._tags_s(series[key], link) + to_middle_s
            # A record that shares a range's tag must get just that range's light time.
            path_m = self._at_target(tag_s, link, sight)[0] + np.interp(tag_s, *excess)
            at_target_s = tag_s + link.lead * path_m / LIGHT_M_S
            used[key] = Timed(at_target_s, series[key].values + amount, series[key].places)
        if unused := sorted(series.keys() - used.keys() - {*CORRECTING}):
            self._notes.append(f"Not used from the TDM: {', '.join(unused)}.")
        return used

    def _amounts(self, part: _LinkedSegment, with_rate: bool) -> dict[str, float]:
        """For each usable keyword but RANGE, what must be added to its values."""
        segment, series = part.segment, part.series
        keys = [key for key in ("RCS", *([RATE] if with_rate else [])) if key in series]
        if angles := [key for key in ANGLES if key in series]:
            if (kind := segment.require("ANGLE_TYPE").text.upper()) == "AZEL":
                keys += angles
            else:
                self._notes.append(f"Angles of type {kind} are not read; AZEL is.")
        for key in "ABERRATION_YEARLY", "ABERRATION_DIURNAL":
            if {*keys} & {*ANGLES} and correction(segment, key):
                raise segment.fields[f"CORRECTION_{key}"].error("has no direction; apply it first")
        amounts = {key: correction(segment, key) for key in keys}
        if "PR_N0" in series and (bandwidth := _numbers(segment, "NOISE_BANDWIDTH_DBHZ", 1)):
            amounts["PR_N0"] = -bandwidth[0]
        return amounts

    def _ranges(
        self, part: _LinkedSegment, sight: Sight, to_middle_s: float
    ) -> tuple[np.ndarray, Timed, np.ndarray]:
        """Their corrected tags, the ranges, and by how much these exceed the truth."""
        segment, link, ranges = part.segment, part.link, part.series["RANGE"]
        tag_s = self._tags_s(ranges, link) + to_middle_s
        true_m, elevation_deg = self._at_target(tag_s, link, sight)
        range_m, notes = one_way_range_m(segment, link, ranges.values, true_m)
        self._notes += notes
        range_m -= self._station().media_delay_m(ranges.tags, elevation_deg)
        at_target_s = tag_s + link.lead * range_m / LIGHT_M_S
        return tag_s, Timed(at_target_s, range_m, ranges.places), range_m - true_m

    def _tags_s(self, series: KeywordRecords, link: Link) -> np.ndarray:
        clock_s = self._station().clock_error_s(series.tags)
        return seconds_after(self._middle, series.tags) + clock_s + link.tag_delay_s

    def _at_target(
        self, tag_s: np.ndarray, link: Link, sight: Sight
    ) -> tuple[np.ndarray, np.ndarray]:
        rough_m = sight(self._middle, tag_s)[0]
        return sight(self._middle, tag_s + link.lead * rough_m / LIGHT_M_S)

    def _to_middle_s(self, part: _LinkedSegment, sight: Sight) -> float:
        """From the tags to the middle of the interval over which each record was gathered."""
        segment, series = part.segment, part.series
        reference = segment.choice("INTEGRATION_REF", tuple(_TO_THE_MIDDLE), default="MIDDLE")
        shift_s = _TO_THE_MIDDLE[reference] * segment.number("INTEGRATION_INTERVAL", "s")
        if shift_s and any(key.startswith(("DOPPLER", "RECEIVE_")) for key in series):
            # The interval may then be the Doppler count's alone, which only the truth can tell.
            misses_m = [
                np.std(self._ranges(part, sight, one)[2]) if "RANGE" in series else 0
                for one in (0.0, shift_s)
            ]
            if not 2 * misses_m[1] < misses_m[0]:
                self._notes.append("INTEGRATION_INTERVAL was taken to be the Doppler data's alone.")
                return 0.0
        if shift_s:
            self._notes.append(f"The tags were moved {shift_s:+g} s, to the intervals' middles.")
        return shift_s

    def _add_radar(self, readings: Readings) -> None:
        segment = self._parts[0].segment
        if boresight := _numbers(segment, "BORESIGHT_AZ_EL_DEG", 2):
            readings.boresight_deg = boresight[0], boresight[1]
        if readings.snr_db is None:
            return
        if accuracy := _numbers(segment, "ACCURACY_A_B", 6):
            readings.variance = thermal_variance(
                readings.snr_db[:, None], np.reshape(accuracy, (2, 3))
            )
            readings.variance_axes = "uv" if boresight else "beam"
        if accuracy := _numbers(segment, "DOPPLER_ACCURACY_A_B", 2):
            readings.rate_variance = thermal_variance(readings.snr_db, np.array(accuracy))


def _linked(path: Path, every: _Segments, satellites: list[str]) -> list[_LinkedSegment]:
    """The segments that hold measurements."""
    if not any("RANGE" in series for _, series in every):
        held = ", ".join(sorted({key for _, series in every for key in series})) or "no data"
        raise ScenarioError(f"{path}: the TDM has no RANGE to score; it holds {held}")
    known, roles = set(map(name_key, satellites)), two_way_roles([s for s, _ in every])

    def likeness(name: str) -> int:
        return 4 * (name_key(name) in known) + roles.get(name_key(name), 0) + is_catalogued(name)

    return [
        _LinkedSegment(s, Link.of(s, likeness), rows) for s, rows in every if _measures(s, rows)
    ]


def _measures(segment: Segment, series: dict[str, KeywordRecords]) -> bool:
    """Doppler data on a path that is not read are no reason to refuse the rest."""
    is_two_way = re.fullmatch(r"(\d),\d,\1", segment.word("PATH").replace(" ", ""))
    return bool(series.keys() & MEASURED or (RATE in series and is_two_way))


def _comments(segment: Segment, key: str) -> list[Value]:
    start = f"{COMMENT_MARK} {key} ="
    return [
        Value(comment.place, key, comment.text.removeprefix(start).strip())
        for comment in segment.comments
        if comment.text.startswith(start)
    ]


def _numbers(segment: Segment, key: str, count: int) -> list[float]:
    comments = _comments(segment, key)
    if not comments:
        return []
    if len(parts := comments[0].text.split()) != count:
        raise comments[0].error(f"must be {count} numbers")
    return [comments[0]._replace(text=part).number() for part in parts]
