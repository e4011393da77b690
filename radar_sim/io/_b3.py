"""The B3 format of the space surveillance network: one observation on each line, by columns."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim.io._clocks import seconds_after, to_tai
from radar_sim.io._readings import Readings

# Of the other types, 5 and 9 are in right ascension, and 8 is from a sensor that moves.
_WITH_ANGLES, _WITH_RANGE, _WITH_RATE = "1234", "2346", "034"
_OVERPUNCHED = dict(zip("-JKLMNOPQR", "0123456789", strict=True))  # a negative first digit
_START = re.compile(
    r"[UCS](\w{5})(\d{3})(\d\d)(\d{3})([01]\d|2[0-3])([0-5]\d)([0-5]\d{4})", re.ASCII
)
_FIRST_YEAR = 1957


def read_b3(path: Path, text: str) -> list[Readings]:
    found: dict[tuple[str, str], list[tuple[np.datetime64, list[float]]]] = {}
    unread: Counter[str] = Counter()
    for number, line in enumerate(text.split("\n"), start=1):
        line, place = line.strip().replace("\N{NO-BREAK SPACE}", " "), f"{path}, line {number}"
        if not line or line.startswith("#"):
            continue
        start = _START.match(line)
        if not start or not line[74:75].isdigit():
            raise ScenarioError(f"{place}: not a B3 observation, with its type in column 75")
        if line[74] in _WITH_ANGLES + _WITH_RANGE + _WITH_RATE:
            row = _time(place, *map(int, start.groups()[2:])), _values(place, line)
            found.setdefault((start[2], start[1]), []).append(row)
        else:
            unread[line[74]] += 1
    notes = [
        f"{n} lines of the file are of type {kind}, which is not read."
        for kind, n in unread.items()
    ]
    if not found:
        raise ScenarioError(f"{path}: holds no range, azimuth or elevation. {' '.join(notes)}")
    return [_readings(path, *names, rows, notes) for names, rows in found.items()]


def _time(
    place: str, year: int, day: int, hour: int, minute: int, millisecond: int
) -> np.datetime64:
    first = np.datetime64(str(_FIRST_YEAR + (year - _FIRST_YEAR) % 100))
    date = first + np.timedelta64(day - 1, "D")
    if date.astype("datetime64[Y]") != first:
        raise ScenarioError(f"{place}: {first} has no day {day}")
    return date + np.timedelta64(60_000 * (60 * hour + minute) + millisecond, "ms")


def _values(place: str, line: str) -> list[float]:
    """Range in m, azimuth and elevation in degrees, and range rate in m/s."""

    def number(name: str, text: str, largest: float = np.inf) -> float:
        digits = text.lstrip() or "blank"
        sign = -1 if digits[0] in _OVERPUNCHED else 1
        digits = _OVERPUNCHED.get(digits[0], digits[0]) + digits[1:].lstrip()
        if not re.fullmatch(r"\+?\d+", digits, re.ASCII) or int(digits) > largest:
            raise ScenarioError(f"{place}: the {name} {text!r} cannot be read")
        return sign * int(digits)

    kind, values = line[74], [np.nan] * 4
    if kind in _WITH_RANGE:
        values[0] = number("range", line[38:45]) * 10 ** number("range's exponent", line[45]) / 100
    if kind in _WITH_ANGLES:
        values[1] = number("azimuth", line[30:37], 3_600_000) / 1e4
        values[2] = number("elevation", line[23:29], 900_000) / 1e4
    if kind in _WITH_RATE:
        values[3] = number("range rate", line[47:54]) / 100
    return values


def _readings(
    path: Path,
    sensor: str,
    satellite: str,
    rows: list[tuple[np.datetime64, list[float]]],
    notes: list[str],
) -> Readings:
    times, first = np.unique(
        np.array([row[0] for row in rows], "datetime64[us]"), return_index=True
    )
    values = np.array([rows[index][1] for index in first])
    if repeats := len(rows) - len(times):
        notes = [*notes, f"{repeats} lines of this sensor repeat a time, and were left out."]
    range_m = np.where(values[:, 0] > 0, values[:, 0], np.nan)
    angles, rate_m_s = (None if np.isnan(v).all() else v for v in (values[:, 1:3], values[:, 3]))
    time_s = seconds_after(times[0], to_tai(times))
    return Readings(
        path,
        times[0],
        time_s,
        range_m,
        angles,
        rate_m_s=rate_m_s,
        notes=list(notes),
        sensor=sensor,
        satellite=satellite,
    )
