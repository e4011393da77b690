"""A message's times, in UTC."""

import re
from collections.abc import Sequence

import erfa
import numpy as np

from experiments._recorded.ccsds.message import Segment, Value
from radar_sim._physics.frames import julian_date

_TIME = re.compile(
    r"((?:19|20|21)\d\d)-(?:(\d\d-\d\d)|(\d{3}))[T ](\d\d:\d\d:\d\d(?:\.\d{1,9})?)\d*\.?Z?",
    re.ASCII,
)
_AHEAD_OF_TAI_S = {"TAI": 0.0, "GPS": -19.0, "TT": erfa.TTMTAI, "TDB": erfa.TTMTAI}
_ONE_SECOND = np.timedelta64(1, "s")


def utc_times(values: Sequence[Value], segment: Segment) -> np.ndarray:
    """Nanosecond datetimes, from times in the segment's TIME_SYSTEM."""
    system = segment.choice("TIME_SYSTEM", ("UTC", *_AHEAD_OF_TAI_S))
    times = np.array([_parse(value) for value in values], dtype="datetime64[ns]")
    if system == "UTC" or not len(times):
        return times
    if system == "TDB":
        dates = julian_date(times[0], seconds_after(times[0], times))
        times = times - duration(erfa.dtdb(*dates, 0.0, 0.0, 0.0, 0.0))
    tai = times - duration(_AHEAD_OF_TAI_S[system])
    # Leap seconds are listed by UTC, so look them up again at the first estimate of it.
    return tai - duration(_tai_minus_utc_s(tai - duration(_tai_minus_utc_s(tai))))


def tt_minus_utc_s(utc: np.datetime64) -> float:
    return float(_tai_minus_utc_s(np.array([utc]))[0] + erfa.TTMTAI)


def seconds_after(epoch: np.datetime64, times: np.ndarray) -> np.ndarray:
    return (times - epoch) / _ONE_SECOND


def duration(seconds: np.ndarray | float) -> np.ndarray:
    return np.rint(np.multiply(seconds, 1e9)).astype("timedelta64[ns]")


def to_microseconds(times: np.ndarray) -> np.ndarray:
    """Rounded as a table's dates are kept. A satellite moves 8 mm in a microsecond."""
    return (times + np.timedelta64(500, "ns")).astype("datetime64[us]")


def _tai_minus_utc_s(utc: np.ndarray) -> np.ndarray:
    # The bare ufunc does not warn of years that its table of leap seconds may not know.
    return erfa.ufunc.dat(*erfa.jd2cal(*julian_date(utc[0], seconds_after(utc[0], utc))))[0]


def _parse(value: Value) -> np.datetime64:
    match = _TIME.fullmatch(value.text.upper())
    if not match:
        raise value.error("is not a time like 2016-09-06T08:27:08.66 or 2016-250T08:27:08.66")
    year, month_and_day, day_of_year, clock = match.groups()
    try:
        time = np.datetime64(f"{year}-{month_and_day or '01-01'}T{clock}", "ns")
    except ValueError:
        raise value.error("is not in the calendar, or is a leap second") from None
    if day_of_year:
        time += np.timedelta64(int(day_of_year) - 1, "D")
        if not str(time).startswith(year):
            raise value.error("is not in the calendar")
    return time
