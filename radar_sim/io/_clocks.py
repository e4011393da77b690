"""Time systems. A file's times are held in TAI, so that no leap second comes between them."""

import erfa
import numpy as np

from radar_sim._physics.earth_rotation import tai_minus_utc_s
from radar_sim._physics.frames import julian_date

AHEAD_OF_TAI_S = {
    "TAI": 0.0,
    "TT": erfa.TTMTAI,
    "TDB": erfa.TTMTAI,
    "BDT": -33.0,
    **dict.fromkeys(("GPS", "GAL", "QZS", "IRN"), -19.0),
}
ONE_SECOND = np.timedelta64(1, "s")
LEAP = "23:59:60"


def to_tai(times: np.ndarray, system: str = "UTC") -> np.ndarray:
    if system == "UTC":
        return times + duration(tai_minus_utc_s(times))
    if system == "TDB":
        dates = julian_date(times[0], (times - times[0]) / ONE_SECOND)
        times = times - duration(erfa.dtdb(*dates, 0.0, 0.0, 0.0, 0.0))
    return times - duration(AHEAD_OF_TAI_S[system])


def utc_after(epoch: np.datetime64, time_s: float) -> np.datetime64:
    """So many elapsed seconds after an epoch in UTC."""
    return to_utc(to_tai(np.array([epoch])) + duration(time_s))[0]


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
        text.replace("23:59:59", LEAP if leap else "23:59:59").removesuffix("000")
        for text, leap in zip(texts.tolist(), leaps, strict=True)
    ]


def tt_minus_utc_s(utc: np.datetime64) -> float:
    return float(tai_minus_utc_s(np.array([utc]))[0] + erfa.TTMTAI)


def seconds_after(epoch: np.datetime64, tai: np.ndarray) -> np.ndarray:
    """The elapsed time since an epoch in UTC."""
    return (tai - to_tai(np.array([epoch]))) / ONE_SECOND


def duration(seconds: np.ndarray | float) -> np.ndarray:
    return np.rint(np.multiply(seconds, 1e9)).astype("timedelta64[ns]")


def to_microseconds(times: np.ndarray) -> np.ndarray:
    return (times + np.timedelta64(500, "ns")).astype("datetime64[us]")
