"""A date that is spread over several columns."""

from dataclasses import replace

import numpy as np

from validation.tables._cells import Cells
from validation.tables._column import Column
from validation.tables._times import is_clock, looks_like_time

_PARTS = {
    "year": ("year", "yr", "yyyy"),
    "month": ("month", "mon", "mo"),
    "day": ("day", "dd", "dy", "dom"),
    "doy": ("doy", "day_of_year", "yday", "ddd"),
    "date": ("date", "date_utc"),
    "hour": ("hour", "hr", "hh"),
    "minute": ("minute", "min", "mn"),
    "second": ("second", "seconds", "sec", "ss", "sod", "seconds_of_day", "second_of_day"),
    "clock": ("time", "time_utc", "utc", "utc_time"),
}
_SECONDS_IN = {"hour": 3600, "minute": 60, "second": 1}


def date_parts(columns: list[Column]) -> dict[str, Column]:
    """The columns that make up the time. None if one column holds all of it."""
    found = {}
    for part, names in _PARTS.items():
        if len(named := [c for c in columns if any(map(c.answers_to, names))]) == 1:
            found[part] = named[0]
    if "day" in found and looks_like_time(found["day"].cells[0]):
        found.setdefault("date", found.pop("day"))
    if "hour" not in found:
        found.pop("minute", None)  # `min` is then more likely a minimum
    clock = {part: found[part] for part in _SECONDS_IN if part in found}
    if "clock" in found:
        if not is_clock(found["clock"].cells[0]):
            return {}
        clock = {"clock": found["clock"]}
    if "date" in found and clock and looks_like_time(found["date"].cells[0]):
        return {"date": found["date"], **clock}
    days = ("doy",) if "doy" in found and "day" not in found else ("month", "day")
    if "date" in found or "year" not in found or days[0] not in found:
        return {}
    return {part: found[part] for part in ("year", *days) if part in found} | clock


def joined(parts: dict[str, Column]) -> Column:
    """One column of dates with clock times, named after the first part."""
    if "date" in parts:
        # A spreadsheet's dates come with a clock time of midnight.
        dates = [cell.removesuffix("T00:00:00") for cell in parts["date"].cells]
    else:
        numbers = {name: _whole(parts[name]) for name in parts.keys() & {"month", "day", "doy"}}
        years = _whole(parts["year"])
        years = np.where(years < 100, 1957 + (years - 1957) % 100, years)
        if "doy" in numbers:
            dates = list(map("{}-{:03}".format, years, numbers["doy"]))
        else:
            days = numbers.get("day", np.ones_like(years))
            dates = list(map("{}-{:02}-{:02}".format, years, numbers["month"], days))
    clocks = parts["clock"].cells if "clock" in parts else _clocks(parts, len(dates))
    first = next(iter(parts.values()))
    cells = Cells().extend(map(" ".join, zip(dates, clocks, strict=True)))
    return replace(first, name="time", unit=parts.get("clock", first).unit, cells=cells)


def _clocks(parts: dict[str, Column], n_rows: int) -> list[str]:
    seconds = np.zeros(n_rows)
    for name, size in _SECONDS_IN.items():
        if column := parts.get(name):
            column.refuse(~(column.numbers() >= 0), "is not a time, but every row needs one")
            seconds += size * column.numbers()
    minutes = np.minimum(seconds.round(6) // 60, 24 * 60 - 1).astype(int)  # a leap second is :60
    rest = np.maximum(seconds - 60 * minutes, 0)
    return list(map("{:02}:{:02}:{:09.6f}".format, *np.divmod(minutes, 60), rest))


def _whole(column: Column) -> np.ndarray:
    numbers = column.numbers()
    column.refuse(~(np.abs(numbers) < 1e4) | (numbers % 1 != 0), "is not part of a date")
    return numbers.astype(int)
