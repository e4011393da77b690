"""A message's times. They are held in TAI, so that no leap second comes between them."""

import re
from collections.abc import Sequence

import erfa
import numpy as np

from experiments._recorded.ccsds.message import Segment, Value
from radar_sim._physics.earth_rotation import tai_minus_utc_s
from radar_sim._physics.frames import julian_date

_TIME = re.compile(
    r"((?:19|20|21)\d\d)-(?:(\d\d-\d\d)|(\d{3}))[T ](\d\d:\d\d:\d\d(?:\.\d{1,9})?)\d*\.?Z?",
    re.ASCII,
)
_AHEAD_OF_TAI_S = {"TAI": 0.0, "GPS": -19.0, "TT": erfa.TTMTAI, "TDB": erfa.TTMTAI}
_ONE_SECOND = np.timedelta64(1, "s")
_LEAP = "23:59:60"


def tai_times(values: Sequence[Value], segment: Segment) -> np.ndarray:
    """Nanosecond datetimes, from times in the segment's TIME_SYSTEM."""
    system = segment.choice("TIME_SYSTEM", ("UTC", *_AHEAD_OF_TAI_S))
    times = np.array([_parse(value) for value in values], dtype="datetime64[ns]")
    if not len(times):
        return times
    leaps = np.array([_LEAP in value.text for value in values])
    if system == "TDB":
        dates = julian_date(times[0], (times - times[0]) / _ONE_SECOND)
        times = times - duration(erfa.dtdb(*dates, 0.0, 0.0, 0.0, 0.0))
    inserted = tai_minus_utc_s(times + _ONE_SECOND) - tai_minus_utc_s(times)
    if (false_leaps := leaps & ((inserted < 0.5) | (system != "UTC"))).any():
        raise values[false_leaps.argmax()].error(f"is not a leap second of {system}")
    return to_tai(times) + duration(leaps) if system == "UTC" else shifted_to_tai(times, system)


def shifted_to_tai(times: np.ndarray, system: str) -> np.ndarray:
    """From a time system without leap seconds."""
    return times - duration(_AHEAD_OF_TAI_S[system])


def to_tai(utc: np.ndarray) -> np.ndarray:
    return utc + duration(tai_minus_utc_s(utc))


def to_utc(tai: np.ndarray) -> np.ndarray:
    """To the microsecond, in which a satellite moves 8 mm. A leap second repeats the one before."""
    # Leap seconds are listed by UTC, so look them up again at the first estimate of it.
    utc = tai - duration(tai_minus_utc_s(tai - duration(tai_minus_utc_s(tai) - 1)))
    return to_microseconds(utc)


def utc_text(epoch: np.datetime64, time_s: np.ndarray) -> list[str]:
    """The times so many elapsed seconds after `epoch`, to the nanosecond if they need it."""
    tai = to_tai(np.array([epoch], "datetime64[ns]")) + duration(time_s)
    utc = to_utc(tai)
    leaps = np.abs(tai - to_tai(utc)) > np.timedelta64(500, "ms")
    texts = np.datetime_as_string(utc + (tai - to_microseconds(tai)), "ns")
    return [
        text.replace("23:59:59", _LEAP if leap else "23:59:59").removesuffix("000")
        for text, leap in zip(texts.tolist(), leaps, strict=True)
    ]


def tt_minus_utc_s(utc: np.datetime64) -> float:
    return float(tai_minus_utc_s(np.array([utc]))[0] + erfa.TTMTAI)


def seconds_after(epoch: np.datetime64, tai: np.ndarray) -> np.ndarray:
    """The elapsed time since an epoch in UTC."""
    return (tai - to_tai(np.array([epoch]))) / _ONE_SECOND


def duration(seconds: np.ndarray | float) -> np.ndarray:
    return np.rint(np.multiply(seconds, 1e9)).astype("timedelta64[ns]")


def to_microseconds(times: np.ndarray) -> np.ndarray:
    return (times + np.timedelta64(500, "ns")).astype("datetime64[us]")


def _parse(value: Value) -> np.datetime64:
    """A leap second is given as the second before it."""
    match = _TIME.fullmatch(value.text.upper())
    if not match:
        raise value.error("is not a time like 2016-09-06T08:27:08.66 or 2016-250T08:27:08.66")
    year, month_and_day, day_of_year, clock = match.groups()
    try:
        clock = clock.replace(_LEAP, "23:59:59")
        time = np.datetime64(f"{year}-{month_and_day or '01-01'}T{clock}", "ns")
    except ValueError:
        raise value.error("is not in the calendar") from None
    if day_of_year:
        time += np.timedelta64(int(day_of_year) - 1, "D")
        if not str(time).startswith(year):
            raise value.error("is not in the calendar")
    return time
