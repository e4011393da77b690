"""One column of a table. Cells stay text until a caller says what they should be."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from validation._errors import InputError
from validation.tables import _sentinels as sentinels
from validation.tables._cells import Cells
from validation.tables._formulas import restore
from validation.tables._names import name_key, split_unit_suffix
from validation.tables._numbers import CellError, is_missing, looks_like_number, parse_numbers
from validation.tables._timeline import DAY_S, Times, past_midnight, since_1970
from validation.tables._times import looks_like_time, parse_times
from validation.tables._units import convert, same_unit

_SAMPLE_CELLS = 20
_DAY_NUMBERS = (20_000, 70_000)  # the years 1954 to 2091
_DAY_COUNTS = {"mjd": 40_587, "jd": 2_440_587.5}  # at the start of 1970
_YEARS = ("year", "years", "yr", "a")
_UTC_OR_A_FORMAT = re.compile(r"utcg?|gmt|z|zulu|iso.*|.*(yy|hh:).*", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class TableFile:
    """What the columns of one table share."""

    path: Path
    header_line: int
    lines: np.ndarray
    decimal_marks: str
    date_order: str | None
    missing: tuple[float, ...] | None = None


@dataclass(frozen=True, eq=False)
class Column:
    """`header` is as written. `name` and `unit` are its parts, or come from the column map."""

    header: str
    name: str
    unit: str | None
    cells: Cells = field(repr=False)
    source: TableFile = field(repr=False)

    @property
    def place(self) -> str:
        """Where the header is, for messages."""
        return f"{self.source.path}, line {self.source.header_line}, column {self.header!r}"

    @cached_property
    def is_numeric(self) -> bool:
        """Whether it is meant to hold numbers. A few bad cells do not turn it into text."""
        filled = list(islice((cell for cell in self.cells if not is_missing(cell)), _SAMPLE_CELLS))
        numbers = sum(looks_like_number(cell) and not looks_like_time(cell) for cell in filled)
        return numbers > 0 and 4 * numbers >= len(filled)

    @property
    def names_a_unit(self) -> bool:
        return bool(self.unit or split_unit_suffix(self.name)[1])

    def answers_to(self, name: str) -> bool:
        return name_key(name) in self._name_keys

    def text(self) -> list[str]:
        return [restore(cell) for cell in self.cells]

    def numbers(self) -> np.ndarray:
        """The values as written, with NaN for those that are missing."""
        with self._naming_the_cell():
            values = parse_numbers(self.cells, self.source.decimal_marks)
        if self.source.missing:
            values[sentinels.marked(values, self.source.missing)] = np.nan
        return values

    def measured(self) -> np.ndarray:
        """The same, but a number such as −999 is refused unless the options say what it means."""
        values = self.numbers()
        if self.source.missing is None and (suspects := sentinels.suspects(values)).any():
            self.refuse(suspects, sentinels.advice(values[suspects][0]))
        return values

    def in_units(self, target: str, default: str | None = None) -> np.ndarray:
        """The values in the unit `target`. `default` stands in if the header names no unit."""
        unit = self._unit_or_suffix() or default
        if unit is None:
            raise InputError(f"{self.place}: no unit; write it as in '{self.name} ({target})'")
        written = self.numbers()
        values = convert(written, unit, target, self.place)
        self.refuse(np.isfinite(written) & ~np.isfinite(values), f"has no value in {target}")
        return values

    def times(self) -> Times:
        """The column as times. Every row must have one."""
        self.refuse(self.cells.empty(), "is empty, but every row needs a time")
        if self.is_numeric and not self._holds_compact_dates():
            return self._numeric_times()
        if self.unit and not _UTC_OR_A_FORMAT.fullmatch(self.unit):
            raise InputError(f"{self.place}: dates must be in UTC, not {self.unit!r}")
        with self._naming_the_cell():
            return parse_times(list(self.cells), self.source.date_order)

    def refuse(self, bad_rows: np.ndarray, problem: str) -> None:
        """Raise for the first row marked in `bad_rows`, if any is."""
        if bad_rows.any():
            raise self._cell_error(int(bad_rows.argmax()), problem)

    @cached_property
    def _name_keys(self) -> set[str]:
        return set(map(name_key, (self.header, self.name, split_unit_suffix(self.name)[0])))

    def _unit_or_suffix(self) -> str | None:
        suffix = split_unit_suffix(self.name)[1]
        if self.unit and suffix and not same_unit(self.unit, suffix):
            raise InputError(f"{self.place}: two units, {suffix!r} and {self.unit!r}")
        return self.unit or suffix

    def _holds_compact_dates(self) -> bool:
        return self.answers_to("date") and bool(re.fullmatch(r"[12]\d{7}", self.cells[0]))

    def _numeric_times(self) -> Times:
        self.refuse(np.isnan(self.numbers()), "is not a time, but every row needs one")
        unit = self._unit_or_suffix()
        if count := _DAY_COUNTS.get(name_key(unit or self.name)):
            days = self.numbers() - count
            self.refuse(~(np.abs(days) < 1e6), "is not a Julian date")
            return since_1970(days * DAY_S)
        if (unit or self.name).casefold() in _YEARS:
            times = Times(self.numbers(), unit="year")
        elif unit or any(map(self.answers_to, ("seconds", "sod", "seconds_of_day"))):
            times = Times(self.in_units("s", default="s"))
        else:
            times = Times(self.numbers(), unit="")
            self.refuse(
                self._may_be_day_numbers(times.seconds),
                "may be a spreadsheet's number for a date; format the column as dates,"
                " or put its unit in the header, as in 'time (s)'",
            )
        return past_midnight(times)

    def _may_be_day_numbers(self, values: np.ndarray) -> np.ndarray:
        """A date that has lost its format counts days, and must not be taken for seconds."""
        named_for_dates = re.search("utc|date", name_key(self.name)) is not None
        recent = (values > _DAY_NUMBERS[0]) & (values < _DAY_NUMBERS[1])
        return recent & recent.all() & (named_for_dates or 0 < np.ptp(values) < 1)

    @contextmanager
    def _naming_the_cell(self) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise self._cell_error(error.row, str(error)) from None

    def _cell_error(self, row: int, problem: str) -> InputError:
        return InputError(
            f"{self.source.path}, line {self.source.lines[row]}, column {self.header!r}:"
            f" {self.cells[row][:60]!r} {problem}"
        )
