"""A Tracking Data Message as one pass of one radar.

The standard has no place for some of what a phased array knows. Comments that start with
`COMMENT_MARK` carry it, so that no other station's file can be mistaken for having it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from experiments._recorded.ccsds.clocks import duration, seconds_after, to_microseconds, utc_times
from experiments._recorded.ccsds.message import Message, Segment, Value
from experiments._recorded.ccsds.tdm_segment import (
    LIGHT_M_S,
    MEASURED,
    Link,
    Series,
    metres_per_unit,
    one_way_range_m,
    series_of,
)
from experiments._recorded.readings import Readings
from experiments._recorded.satellites import Wanted, choose
from radar_sim._sensor.echo import thermal_variance
from validation._errors import InputError
from validation._tables.table import listed
from validation._tables.units import convert

COMMENT_MARK = "radar-sim:"
TrueRange = Callable[[np.datetime64, np.ndarray], np.ndarray]
"""The truth's range in metres, at seconds after an epoch."""

_LEADS = {1: "at transmission", -1: "at reception", 0: "at the target"}


class _Part(NamedTuple):
    segment: Segment
    link: Link
    series: dict[str, Series]


class Tracking:
    """The segments that hold the target's ranges and angles."""

    def __init__(self, message: Message, satellite: str | None = None) -> None:
        self.path = message.path
        self._parts = _usable_parts(message, satellite)
        self.target = self._parts[0].link.target
        tags = np.concatenate([p.series["RANGE"].tags for p in self._parts if "RANGE" in p.series])
        self.middle = to_microseconds(np.sort(tags))[len(tags) // 2]
        self._notes = [f"The TDM is of {self.target}, seen from {self._parts[0].link.station}."]
        if skipped := len(message.segments) - len(self._parts):
            self._notes.append(f"{skipped} of its segments hold other data, and were left out.")

    def readings(self, true_range_m: TrueRange) -> Readings:
        """The samples, each at the moment when the signal was at the target."""
        samples = self._samples(true_range_m)
        tags, leads = (np.array(column) for column in zip(*samples, strict=True))
        columns = {
            key: np.array([sample.get(key, np.nan) for sample in samples.values()])
            for key in set().union(*samples.values())
        }
        path_m = columns["RANGE"].copy()
        if (unranged := np.isnan(path_m)).any():
            path_m[unranged] = true_range_m(self.middle, seconds_after(self.middle, tags[unranged]))
        missed = [utc_times(_comments(p.segment, "MISSED"), p.segment) for p in self._parts]
        times = to_microseconds(
            np.concatenate([tags + duration(leads * path_m / LIGHT_M_S), *missed])
        )
        order = np.argsort(times)
        blanks = np.full(len(times) - len(tags), np.nan)
        columns = {key: np.append(values, blanks)[order] for key, values in columns.items()}
        epoch = times.min()
        readings = Readings(self.path, epoch, seconds_after(epoch, times[order]), columns["RANGE"])
        readings.notes = list(dict.fromkeys(self._notes))
        if {"ANGLE_1", "ANGLE_2"} <= columns.keys():
            readings.angles = np.column_stack([columns["ANGLE_1"], columns["ANGLE_2"]])
        if "RCS" in columns:
            readings.rcs_dbsm = convert(columns["RCS"], "m2", "dBsm", str(self.path))
        readings.snr_db = columns.get("PR_N0")
        self._add_array(readings)
        return readings

    def _samples(self, true_range_m: TrueRange) -> dict[tuple, dict[str, float]]:
        """(tag, lead) -> keyword -> value. Ranges and angles may come in separate segments."""
        samples: dict[tuple, dict[str, float]] = {}
        for part in self._parts:
            lead = part.link.lead
            assumed = "" if "TIMETAG_REF" in part.segment.fields else " (assumed: no TIMETAG_REF)"
            self._notes.append(
                f"Times are tagged {_LEADS[lead]}{assumed}; each sample is placed at the moment"
                " when the signal was at the target."
            )
            for key, series in self._converted(part, true_range_m).items():
                for tag, value, place in zip(*series, strict=True):
                    sample = samples.setdefault((tag, lead), {})
                    if key in sample:
                        raise InputError(f"{place}: {key} is repeated at this time")
                    sample[key] = value
        return samples

    def _converted(self, part: _Part, true_range_m: TrueRange) -> dict[str, Series]:
        """The series that can be used, with RANGE in one-way metres and PR_N0 as SNR in dB."""
        segment, link, series = part
        used = {key: series[key] for key in (*MEASURED, "RCS") if key in series}
        if ranges := used.get("RANGE"):
            light_s = ranges.values * metres_per_unit(segment, link) / LIGHT_M_S
            rough_s = seconds_after(self.middle, ranges.tags) + link.lead * light_s.clip(0, 10)
            true_m = true_range_m(self.middle, rough_s)
            range_m, notes = one_way_range_m(segment, link, ranges.values, true_m)
            used["RANGE"] = ranges._replace(values=range_m)
            self._notes += notes
        if used.keys() & MEASURED[1:] and segment.require("ANGLE_TYPE").text.upper() != "AZEL":
            self._notes.append(
                f"Angles of type {segment.word('ANGLE_TYPE')} are not read; AZEL is."
            )
            used = {key: found for key, found in used.items() if key not in MEASURED[1:]}
        if "PR_N0" in series and (bandwidth := _numbers(segment, "NOISE_BANDWIDTH_DBHZ", 1)):
            used["PR_N0"] = series["PR_N0"]._replace(values=series["PR_N0"].values - bandwidth[0])
        if unused := sorted(series.keys() - used.keys()):
            self._notes.append(f"Not used from the TDM: {', '.join(unused)}.")
        return used

    def _add_array(self, readings: Readings) -> None:
        segment = self._parts[0].segment
        if boresight := _numbers(segment, "BORESIGHT_AZ_EL_DEG", 2):
            readings.boresight_deg = boresight[0], boresight[1]
        if (accuracy := _numbers(segment, "ACCURACY_A_B", 6)) and readings.snr_db is not None:
            readings.variance = thermal_variance(
                readings.snr_db[:, None], np.reshape(accuracy, (2, 3))
            )


def _usable_parts(message: Message, satellite: str | None) -> list[_Part]:
    every = [(segment, series_of(segment)) for segment in message.segments]
    if not any("RANGE" in series for _, series in every):
        held = ", ".join(sorted({key for _, series in every for key in series})) or "no data"
        raise InputError(f"{message.path}: the TDM has no RANGE to score; it holds {held}")
    parts = [_Part(s, Link.of(s), series) for s, series in every if series.keys() & MEASURED]
    ranged = [part for part in parts if "RANGE" in part.series]
    targets = [[part.link.target] for part in ranged]
    # With one target, `satellite` is only for the truth, which may know it by another name.
    wanted = Wanted(satellite if len({name for (name,) in targets}) > 1 else None)
    ranged = [ranged[index] for index in choose(message.path, targets, wanted)]
    for part in ranged:
        metres_per_unit(part.segment, part.link)
    if len(stations := dict.fromkeys(part.link.station for part in ranged)) > 1:
        raise InputError(f"{message.path}: has ranges from {listed(stations)}; keep one station's")
    ends = {(part.link.station, part.link.target) for part in ranged}
    return [part for part in parts if (part.link.station, part.link.target) in ends]


def _comments(segment: Segment, key: str) -> list[Value]:
    start = f"{COMMENT_MARK} {key} ="
    return [
        Value(comment.place, key, comment.text.removeprefix(start).strip())
        for comment in segment.comments
        if comment.text.startswith(start)
    ]


def _numbers(segment: Segment, key: str, count: int) -> list[float]:
    for comment in _comments(segment, key):
        if len(parts := comment.text.split()) != count:
            raise comment.error(f"must be {count} numbers")
        return [comment._replace(text=part).number() for part in parts]
    return []
