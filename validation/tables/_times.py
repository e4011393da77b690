"""From dates and clock times, in their usual spellings, to seconds."""

import re
from datetime import UTC, date, datetime, timedelta

import numpy as np

from validation.tables._numbers import CellError
from validation.tables._timeline import DAY_S, Times, dated, leap_seconds, past_midnight

_MONTHS = "january february march april may june july august september october november december"
_CLOCK = (
    r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[AP]M)?"
    r" ?(?:Z|UTCG?|GMT)? ?(?P<offset>[-+]\d\d(?::?\d\d)?)?"
)
_CLOCK_ALONE = re.compile(_CLOCK)
_DATE_AND_CLOCK = re.compile(rf"(?P<date>.{{6,40}}?)(?:(?:T|[ _:]|, ){_CLOCK})?")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)")
_DAY_OF_YEAR = re.compile(r"(\d{4})[-/:](\d{3})")
_YEAR_AND_MONTH = re.compile(r"(\d{4})[-/](\d\d)")
_FIRST_TWO_DIGIT_YEAR = 1957  # as in two-line element sets
_LEAP = re.compile(r"(?<=:59:)60")


def looks_like_time(cell: str) -> bool:
    """Whether a cell has the shape of a date or a clock time."""
    text = _tidy(cell)
    if is_clock(text) or re.match(r"\d{8}T\d", text):
        return True
    match = _DATE_AND_CLOCK.fullmatch(text)
    if match is None:
        return False
    shapes = (_YEAR_FIRST, _YEAR_LAST, _DAY_OF_YEAR, _YEAR_AND_MONTH)
    return any(shape.fullmatch(match["date"]) for shape in shapes) or bool(_named(match["date"]))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK_ALONE.fullmatch(_tidy(cell)))


def parse_times(cells: list[str], date_order: str | None) -> Times:
    """Dates are UTC unless they carry an offset. Clock times alone count from midnight."""
    first_rows = {cell: row for row, cell in reversed(list(enumerate(cells)))}
    distinct = sorted(first_rows, key=first_rows.__getitem__)
    clocks = is_clock(cells[0])
    order = date_order or _evident_order(distinct)
    moments = {}
    for cell in distinct:
        try:
            usual = _LEAP.sub("59", cell)
            moments[cell] = _clock_alone(usual) if clocks else _moment(usual, order)
        except (ValueError, OverflowError) as error:
            raise CellError(first_rows[cell], f"is not a usable time: {error}") from None
    leaps = {cell for cell in distinct if _LEAP.search(cell)}
    for cell in leaps:
        last = np.datetime64(moments[cell], "us")
        is_inserted = leap_seconds(last, np.array([last + 1_000_000]))[0]
        if not (is_inserted or (clocks and cell.startswith("23:"))):
            raise CellError(first_rows[cell], "is not a usable time: it is no leap second")
    in_leap = np.array([cell in leaps for cell in cells])
    stamps = np.array([moments[cell] for cell in cells], "datetime64[us]")
    if not clocks:
        return dated(stamps, in_leap)
    seconds = (stamps - np.datetime64(datetime.min)) / np.timedelta64(1, "s") + in_leap
    times = past_midnight(Times(seconds))
    jumps = np.flatnonzero(np.diff(times.seconds) < -DAY_S / 2)
    if jumps.size and np.diff(np.sort(times.seconds)).max() > DAY_S / 2:
        raise CellError(int(jumps[0]) + 1, "seems to be past midnight; add the dates")
    return times


def _tidy(cell: str) -> str:
    return " ".join(cell.upper().split())


def _evident_order(cells: list[str]) -> str | None:
    """Day or month first, from the first date that can be read in only one way."""
    matches = [match for cell in cells if (match := _YEAR_LAST.match(cell)) and len(match[3]) == 4]
    for match in matches:
        if max(int(match[1]), int(match[2])) > 12:
            return "dmy" if int(match[1]) > 12 else "mdy"
    # Nobody writes the month first with dots.
    return "dmy" if matches and "." in matches[0][0] else None


def _moment(cell: str, order: str | None) -> datetime:
    """A date with or without a clock time, in UTC."""
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        match = _DATE_AND_CLOCK.fullmatch(_tidy(cell))
        if match is None:
            raise _unknown_spelling() from None
        clock = _iso_clock(match) if match["hour"] else "00:00"
        moment = datetime.fromisoformat(f"{_date(match['date'], order)}T{clock}")
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def _clock_alone(cell: str) -> datetime:
    match = _CLOCK_ALONE.fullmatch(_tidy(cell))
    # Without seconds, 12:30 could be hours and minutes or minutes and seconds.
    if match is None or match["offset"] or not (match["second"] or match["half"]):
        raise ValueError("write a time without a date as 02:24:45")
    return datetime.fromisoformat(f"{date.min}T{_iso_clock(match)}")


def _iso_clock(match: re.Match[str]) -> str:
    hour = int(match["hour"])
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"] == "PM" else 0)
    return f"{hour:02}:{match['minute']}:{match['second'] or '00'}{match['offset'] or ''}"


def _date(text: str, order: str | None) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        return date(*map(int, match.groups()))
    if match := _YEAR_AND_MONTH.fullmatch(text):
        return date(int(match[1]), int(match[2]), 1)
    if match := _DAY_OF_YEAR.fullmatch(text):
        day = date(int(match[1]), 1, 1) + timedelta(int(match[2]) - 1)
        if day.year != int(match[1]):
            raise ValueError(f"{match[1]} has no day {match[2]}")
        return day
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[2])
        if order is None and (first != second or len(match[3]) == 2):
            raise ValueError("day and month are ambiguous; set the date_order option to dmy or mdy")
        month, day_of_month = (first, second) if order == "mdy" else (second, first)
        return date(_year(match[3]), month, day_of_month)
    if named := _named(text):
        return date(*named)
    raise _unknown_spelling()


def _named(text: str) -> tuple[int, int, int] | None:
    """Year, month and day of `27 Dec 1996`, `December 27, 1996` or `1996-Dec-27`."""
    words, numbers = re.findall(r"[A-Z]{3,}", text), re.findall(r"\d+", text)
    months = [
        number
        for number, month in enumerate(_MONTHS.upper().split(), start=1)
        if any(month.startswith(word) for word in words)
    ]
    if len(months) != 1 or len(numbers) != 2:
        return None
    year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    # A word after the date may be a time zone, which must not be dropped.
    if len(year) not in (2, 4) or not text[-1].isdigit():
        return None
    return _year(year), months[0], int(day)


def _year(digits: str) -> int:
    if len(digits) == 4:
        return int(digits)
    return _FIRST_TWO_DIGIT_YEAR + (int(digits) - _FIRST_TWO_DIGIT_YEAR) % 100


def _unknown_spelling() -> ValueError:
    return ValueError("write it like 1996-12-27T02:24:45, in UTC or with an offset")
