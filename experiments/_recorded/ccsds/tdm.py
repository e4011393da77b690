"""A Tracking Data Message as one pass of one radar.

The standard has no place for some of what a phased array knows. Comments that start with
`COMMENT_MARK` carry it, so that no other station's file can be mistaken for having it.
"""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np

from experiments._recorded.ccsds.clocks import seconds_after, tai_times, to_utc
from experiments._recorded.ccsds.message import Message, Segment, Value
from experiments._recorded.ccsds.tdm_link import Link, two_way_roles
from experiments._recorded.ccsds.tdm_samples import Timed, joined
from experiments._recorded.ccsds.tdm_segment import (
    ANGLES,
    LIGHT_M_S,
    MEASURED,
    Series,
    correction,
    metadata_notes,
    metres_per_unit,
    one_way_range_m,
    series_of,
)
from experiments._recorded.ccsds.tdm_station import CORRECTING, Station
from experiments._recorded.readings import Readings
from experiments._recorded.satellites import Wanted, choose, is_catalogued, name_key
from radar_sim._sensor.echo import thermal_variance
from validation._errors import InputError
from validation._tables.table import listed

COMMENT_MARK = "radar-sim:"
Sight = Callable[[np.datetime64, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""The truth's range in metres and elevation in degrees, at seconds after an epoch."""

_LEADS = {1: "at transmission", -1: "at reception", 0: "at the target"}
_TO_THE_MIDDLE = {"START": 0.5, "MIDDLE": 0.0, "END": -0.5}


class _Part(NamedTuple):
    segment: Segment
    link: Link
    series: dict[str, Series]


class Tracking:
    """The segments that hold the target's measurements. `orbiting` names known satellites."""

    def __init__(
        self, message: Message, satellite: str | None = None, orbiting: Collection[str] = ()
    ) -> None:
        self.path = message.path
        every = [(segment, series_of(segment)) for segment in message.segments]
        linked = _linked(message.path, every, [*orbiting, *filter(None, [satellite])])
        self._parts = _of_one_link(message.path, linked, satellite)
        link = self._parts[0].link
        others = {end for part in linked for end in part.link.ends} - {*link.ends}
        self._station, self.target = Station(every, link, others), link.target
        tags = np.concatenate([p.series["RANGE"].tags for p in self._parts if "RANGE" in p.series])
        self.middle = to_utc(np.sort(tags))[len(tags) // 2]
        self._notes = [f"The TDM is of {self.target}, seen from {link.station}."]
        if link.is_assumed:
            self._notes.append(
                "Only the one-way PATH says so. If it is the other way round, name the target with"
                " satellite=…, or the ranges may be tens of metres off."
            )
        self._notes += self._station.notes
        correcting = sum(series.keys() <= {*CORRECTING} for _, series in every)
        if skipped := len(every) - len(self._parts) - correcting:
            self._notes.append(f"{skipped} of its segments hold other data, and were left out.")

    def readings(self, sight: Sight) -> Readings:
        """The samples, each at the moment when the signal was at the target."""
        records: dict[str, list[Timed]] = {}
        for part in self._parts:
            for key, timed in self._converted(part, sight).items():
                records.setdefault(key, []).append(timed)
        missed = [tai_times(_comments(p.segment, "MISSED"), p.segment) for p in self._parts]
        missed_s = seconds_after(self.middle, np.concatenate(missed))
        readings = joined(self.path, self.middle, records, missed_s)
        readings.notes = list(dict.fromkeys([*self._notes, *readings.notes]))
        self._add_array(readings)
        return readings

    def _converted(self, part: _Part, sight: Sight) -> dict[str, Timed]:
        """The series that can be used, with RANGE in one-way metres and PR_N0 as SNR in dB."""
        segment, link, series = part
        assumed = "" if "TIMETAG_REF" in segment.fields else " (assumed: no TIMETAG_REF)"
        self._notes += metadata_notes(segment)
        self._notes.append(
            f"Times are tagged {_LEADS[link.lead]}{assumed}; each sample is placed at the moment"
            " when the signal was at the target."
        )
        amounts = self._amounts(part)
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

    def _amounts(self, part: _Part) -> dict[str, float]:
        """For each usable keyword but RANGE, what must be added to its values."""
        segment, series = part.segment, part.series
        keys = ["RCS"] if "RCS" in series else []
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
        self, part: _Part, sight: Sight, to_middle_s: float
    ) -> tuple[np.ndarray, Timed, np.ndarray]:
        """Their corrected tags, the ranges, and by how much these exceed the truth."""
        segment, link, ranges = part.segment, part.link, part.series["RANGE"]
        tag_s = self._tags_s(ranges, link) + to_middle_s
        true_m, elevation_deg = self._at_target(tag_s, link, sight)
        range_m, notes = one_way_range_m(segment, link, ranges.values, true_m)
        self._notes += notes
        range_m -= self._station.media_delay_m(ranges.tags, elevation_deg)
        at_target_s = tag_s + link.lead * range_m / LIGHT_M_S
        return tag_s, Timed(at_target_s, range_m, ranges.places), range_m - true_m

    def _tags_s(self, series: Series, link: Link) -> np.ndarray:
        clock_s = self._station.clock_error_s(series.tags)
        return seconds_after(self.middle, series.tags) + clock_s + link.tag_delay_s

    def _at_target(
        self, tag_s: np.ndarray, link: Link, sight: Sight
    ) -> tuple[np.ndarray, np.ndarray]:
        rough_m = sight(self.middle, tag_s)[0]
        return sight(self.middle, tag_s + link.lead * rough_m / LIGHT_M_S)

    def _to_middle_s(self, part: _Part, sight: Sight) -> float:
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

    def _add_array(self, readings: Readings) -> None:
        segment = self._parts[0].segment
        if boresight := _numbers(segment, "BORESIGHT_AZ_EL_DEG", 2):
            readings.boresight_deg = boresight[0], boresight[1]
        if (accuracy := _numbers(segment, "ACCURACY_A_B", 6)) and readings.snr_db is not None:
            readings.variance = thermal_variance(
                readings.snr_db[:, None], np.reshape(accuracy, (2, 3))
            )


def _linked(
    path: Path, every: list[tuple[Segment, dict[str, Series]]], satellites: list[str]
) -> list[_Part]:
    """The segments that hold measurements."""
    if not any("RANGE" in series for _, series in every):
        held = ", ".join(sorted({key for _, series in every for key in series})) or "no data"
        raise InputError(f"{path}: the TDM has no RANGE to score; it holds {held}")
    known, roles = set(map(name_key, satellites)), two_way_roles([s for s, _ in every])

    def likeness(name: str) -> int:
        return 4 * (name_key(name) in known) + roles.get(name_key(name), 0) + is_catalogued(name)

    return [_Part(s, Link.of(s, likeness), rows) for s, rows in every if rows.keys() & MEASURED]


def _of_one_link(path: Path, parts: list[_Part], satellite: str | None) -> list[_Part]:
    """Those of the target, with its ranges first."""
    ranged = [part for part in parts if "RANGE" in part.series]
    # With one target, `satellite` is only for the truth, which may know it by another name.
    wanted = Wanted(satellite if len({part.link.ends[1] for part in ranged}) > 1 else None)
    ranged = [ranged[i] for i in choose(path, [[part.link.target] for part in ranged], wanted)]
    for part in ranged:
        metres_per_unit(part.segment, part.link)
    if len(stations := {part.link.ends[0]: part.link.station for part in ranged}) > 1:
        raise InputError(f"{path}: has ranges from {listed(stations.values())}; keep one station's")
    ends = {*ranged[0].link.ends}
    return ranged + [p for p in parts if "RANGE" not in p.series and {*p.link.ends} == ends]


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
