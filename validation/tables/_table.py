"""A table, and finding its columns by name."""

import difflib
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from validation._errors import InputError
from validation.tables._column import Column
from validation.tables._date_parts import date_parts, joined
from validation.tables._names import (
    TIME_NAMES,
    name_key,
    split_bracketed_unit,
    split_unit_suffix,
)
from validation.tables._timeline import Times, as_unix, on_the_beat

_MOST_NAMES_LISTED = 12


def listed(names: Iterable[str]) -> str:
    """Names for a message, cut short if there are many."""
    quoted = [repr(name[:60]) for name in names]
    more = len(quoted) - _MOST_NAMES_LISTED
    return ", ".join(quoted[:_MOST_NAMES_LISTED]) + (f" and {more} more" if more > 0 else "")


@dataclass(frozen=True, eq=False)
class Table:
    """`lines` has each row's line in the file. `notes` tells what was guessed or left out."""

    path: Path
    columns: list[Column]
    lines: np.ndarray = field(repr=False)
    notes: list[str]
    unmapped: frozenset[str] = frozenset()
    """The names in the column map that it has no column for."""

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, *names: str) -> Column | None:
        """The column with one of these names, whatever its case, spacing and unit."""
        found = [column for column in self.columns if any(map(column.answers_to, names))]
        if len(found) > 1:
            raise InputError(
                f"{found[0].place}: {found[1].header!r} could also be {names[0]!r};"
                " rename one, or choose with the column map"
            )
        return found[0] if found else None

    def require(self, *names: str) -> Column:
        column = self.find(*names)
        if column is None:
            raise self._missing(names[0], "; name it with the column map")
        return column

    def time_column(self) -> Column:
        """The column of times. A date in several columns is joined."""
        if parts := date_parts(self.columns):
            return joined(parts)
        return next(filter(None, map(self.find, TIME_NAMES)), None) or self.require("time")

    def fine_times(self, needs_dates: bool = False) -> Times:
        """The times of a fast series. Unix times become dates, and single precision is undone.

        With `needs_dates`, seconds of the day are joined to a column of dates, if there is one.
        """
        column = self.time_column()
        times = column.times()
        if unix := as_unix(times):
            return unix
        if needs_dates and times.epoch is None and (dates := self.find("date", "date_utc")):
            return joined({"date": dates, "second": column}).times()
        return on_the_beat(times)

    def time_headers(self) -> set[str]:
        """Of the columns that `time_column` is made of."""
        parts = date_parts(self.columns).values()
        return {column.header for column in parts or [self.time_column()]}

    def renamed(self, column_map: Mapping[str, str], shared: Set[str] = frozenset()) -> "Table":
        """With the column map applied. A mapped column displaces any other of that name.

        The names in `shared` may be meant for another file.
        """
        unmapped = set()
        mapped: dict[Column, Column] = {}
        for wanted, header in column_map.items():
            exact = [column for column in self.columns if column.header == header]
            column = exact[0] if len(exact) == 1 else self.find(header)
            if column is not None:
                mapped[column] = _rename(column, wanted)
            # One map serves several files, of which some may use the usual name already.
            elif self.find(_stem(wanted)) is None and wanted in shared:
                unmapped.add(wanted)
            elif self.find(_stem(wanted)) is None:
                raise self._missing(header, f", which the column map gives for {wanted!r}")
        taken = [_stem(column.name) for column in mapped.values()]
        columns = [
            mapped.get(column, column)
            for column in self.columns
            if column in mapped or not any(map(column.answers_to, taken))
        ]
        return replace(self, columns=columns, unmapped=frozenset(unmapped))

    def _missing(self, name: str, advice: str) -> InputError:
        headers = {name_key(column.header): column.header for column in self.columns}
        nearest = difflib.get_close_matches(name_key(name), headers, n=1, cutoff=0.55)
        suggestion = f" (did you mean {headers[nearest[0]]!r}?)" if nearest else ""
        return InputError(
            f"{self.path}: no column {name!r}{suggestion}{advice}."
            f" The headers are {listed(headers.values())}"
        )


def _stem(header: str) -> str:
    return split_unit_suffix(split_bracketed_unit(header)[0])[0]


def _rename(column: Column, wanted: str) -> Column:
    """The wanted name's unit, if it has one, overrides the header's."""
    name, unit = split_bracketed_unit(wanted)
    if unit is None and split_unit_suffix(name)[1] is None:
        unit = column.unit or split_unit_suffix(column.name)[1]
    return replace(column, name=name, unit=unit)
