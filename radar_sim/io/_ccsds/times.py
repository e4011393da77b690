"""A message's times, as TAI."""

import re
from collections.abc import Sequence

import numpy as np

from radar_sim._physics.earth_rotation import tai_minus_utc_s
from radar_sim.io._ccsds.message import Segment, Value
from radar_sim.io._clocks import LEAP, ONE_SECOND, duration, to_tai

_TIME = re.compile(
    r"((?:19|20|21)\d\d)-(?:(\d\d-\d\d)|(\d{3}))[T ](\d\d:\d\d:\d\d(?:\.\d{1,9})?)\d*\.?Z?",
    re.ASCII,
)


def tai_times(values: Sequence[Value], segment: Segment) -> np.ndarray:
    """Nanosecond datetimes, from times in the segment's TIME_SYSTEM."""
    system = segment.choice("TIME_SYSTEM", ("UTC", "TAI", "GPS", "TT", "TDB"))
    times = np.array([_parse(value) for value in values], dtype="datetime64[ns]")
    if not len(times):
        return times
    leaps = np.array([LEAP in value.text for value in values])
    inserted = tai_minus_utc_s(times + ONE_SECOND) - tai_minus_utc_s(times)
    if (false_leaps := leaps & ((inserted < 0.5) | (system != "UTC"))).any():
        raise values[false_leaps.argmax()].error(f"is not a leap second of {system}")
    return to_tai(times, system) + duration(leaps)


def _parse(value: Value) -> np.datetime64:
    """A leap second is given as the second before it."""
    match = _TIME.fullmatch(value.text.upper())
    if not match:
        raise value.error("is not a time like 2016-09-06T08:27:08.66 or 2016-250T08:27:08.66")
    year, month_and_day, day_of_year, clock = match.groups()
    try:
        clock = clock.replace(LEAP, "23:59:59")
        time = np.datetime64(f"{year}-{month_and_day or '01-01'}T{clock}", "ns")
    except ValueError:
        raise value.error("is not in the calendar") from None
    if day_of_year:
        time += np.timedelta64(int(day_of_year) - 1, "D")
        if not str(time).startswith(year):
            raise value.error("is not in the calendar")
    return time
