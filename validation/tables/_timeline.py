"""Times that are not what they seem: past midnight, across a leap second, or counted from 1970."""

from dataclasses import dataclass, replace

import numpy as np

DAY_S = 86_400
_UNIX_S = (3e8, 4.2e9)  # the years 1979 to 2103
_LONGEST_FINE_STEP_S = 600
_NOTABLE_S = 1e-4
_ONE_SECOND = np.timedelta64(1, "s")


@dataclass(frozen=True)
class Times:
    """A time column, in row order.

    Dates are counted from `epoch`, the earliest of them in UTC. Plain numbers have no epoch, and
    `unit` tells whether they are seconds ("s"), years ("year") or not stated ("").
    """

    seconds: np.ndarray
    epoch: np.datetime64 | None = None
    unit: str = "s"
    notes: tuple[str, ...] = ()


def dated(moments: np.ndarray, in_leap: np.ndarray | bool = False) -> Times:
    """From datetimes in UTC. `in_leap` marks those that are given as the second before."""
    epoch = moments.min().astype("datetime64[us]")
    seconds = (moments - epoch) / _ONE_SECOND
    if np.any(in_leap) or is_fine(seconds):
        seconds = seconds + leap_seconds(epoch, moments) + in_leap
    return Times(seconds, epoch)


def is_fine(seconds: np.ndarray) -> bool:
    """Coarse series, such as a model's hourly output, know nothing of leap seconds."""
    steps = np.diff(np.unique(seconds))
    return bool(len(steps) and np.median(steps) <= _LONGEST_FINE_STEP_S)


def leap_seconds(start: np.datetime64, ends: np.ndarray) -> np.ndarray:
    """How many were inserted between the two. Over more than two days they are ignored."""
    days = np.append(ends, start).astype("datetime64[D]")
    months = days.astype("datetime64[M]").astype(int)
    if np.ptp(months // 6) == 0 or np.ptp(days.astype(int)) > 2 or months.min() < 24:
        return np.zeros(len(ends))
    import erfa

    # The bare ufunc does not warn of years that its table may not know.
    behind_s = erfa.ufunc.dat(1970 + months // 12, 1 + months % 12, 1, 0.0)[0]
    return behind_s[:-1] - behind_s[-1]


def since_1970(seconds: np.ndarray) -> Times:
    return dated(np.rint(seconds * 1e6).astype("datetime64[us]"))


def as_unix(times: Times) -> Times | None:
    """The dates, if plain times are as large as seconds, or finer steps, since 1970 would be."""
    if times.epoch is not None or times.unit == "year":
        return None
    steps = {"seconds": 1, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
    for name, per_second in steps.items():
        seconds = times.seconds / per_second
        if _UNIX_S[0] < seconds.min() and seconds.max() < _UNIX_S[1]:
            note = f"The times were read as Unix {name}, counted from 1970 in UTC."
            return replace(since_1970(seconds), notes=(note,))
    return None


def past_midnight(times: Times) -> Times:
    """Seconds of the day go on counting, if they stop just before midnight and go on just after."""
    distinct = np.unique(times.seconds)
    if len(distinct) < 2 or distinct[0] < 0 or distinct[-1] >= DAY_S + 1:
        return times
    steps = np.diff(distinct)
    day_s = DAY_S + int(distinct[-1] >= DAY_S and distinct[0] < 1 and len(distinct) > 2)
    across = day_s - distinct[-1] + distinct[0]
    others = np.append(np.delete(steps, steps.argmax()), across)
    if steps.max() < DAY_S / 2 or not 0 < across < 3600 or np.median(others) > _LONGEST_FINE_STEP_S:
        return times
    seconds = times.seconds + day_s * (times.seconds <= distinct[steps.argmax()])
    note = "The times are seconds of the day and cross midnight, so a day was added to the later."
    return replace(times, seconds=seconds, notes=(note,))


def single_precision_s(seconds: np.ndarray) -> float:
    """How coarse the times are if they were kept in single precision, or else zero."""
    with np.errstate(over="ignore"):
        single = seconds.astype(np.float32)
    return float(np.spacing(np.abs(single).max())) if (single == seconds).all() else 0.0


def on_the_beat(times: Times) -> Times:
    """Evenly spaced again, if single precision has moved them. Else with a note on how far."""
    coarse_s = single_precision_s(times.seconds)
    if coarse_s < _NOTABLE_S or (times.seconds == times.seconds.round(3)).all():
        return times
    seconds = times.seconds - times.seconds.min()
    beats = np.zeros(len(seconds))
    steps = np.diff(np.sort(seconds))
    beats[np.argsort(seconds)[1:]] = np.cumsum(np.rint(steps / max(np.median(steps), coarse_s)))
    even = np.polyval(np.polyfit(beats, seconds, 1), beats) if beats.any() else seconds
    if abs(even - seconds).max() > coarse_s:
        note = f"The times were kept in single precision, and may be {coarse_s / 2:.2g} s off."
        return replace(times, notes=(note,))
    note = "The times were kept in single precision, and were put back on an even beat."
    return replace(times, seconds=even + times.seconds.min(), notes=(note,))
