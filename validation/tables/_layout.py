"""Finding the header among titles, export details and rows of units."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple, TypeVar

from validation._errors import InputError
from validation.tables._names import is_time_name, stated_unit
from validation.tables._numbers import is_missing, looks_like_number
from validation.tables._times import looks_like_time
from validation.tables._units import known_unit

SAMPLE_ROWS = 200
_Item = TypeVar("_Item")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Layout:
    header: Row
    units: list[str | None]  # from a row of units, if there is one
    first_data_row: int  # an index into the sample
    value_columns: list[int]  # those that hold numbers or times


class _Kinds(NamedTuple):
    """Which cells of a row are numbers or times, and which are other text."""

    values: set[int]
    labels: set[int]


def later_half(sample: Sequence[_Item]) -> Sequence[_Item]:
    """The part of a file's first rows that is surely data, whatever stands above the header."""
    return sample[len(sample) // 2 :]


def find_layout(path: Path, sample: list[Row]) -> Layout:
    """The header is the row above the data that names the most columns."""
    if not sample:
        raise InputError(f"{path}: the file is empty")
    rows = [[cell.strip() for cell in row.cells] for row in sample]
    kinds = [_kinds(row) for row in rows]
    body = later_half(kinds)
    used = set().union(*(kind.values | kind.labels for kind in body))
    value_columns = {
        column
        for column in used
        if sum((column in kind.values) - (column in kind.labels) for kind in body) >= 0
    }

    def is_data(kind: _Kinds) -> bool:
        mostly_values = 2 * len(kind.values & value_columns) > len(value_columns)
        return mostly_values and not kind.labels & value_columns

    def merit(index: int) -> tuple[bool, int, bool, bool, int]:
        names = {rows[index][column] for column in kinds[index].labels & used}
        # Of equals, take the nearest to the data. In a table of text alone, take the first.
        position = index if value_columns else -index
        # A data row with a bad number is all text too, but its other cells come again below.
        unique = not any(names.intersection(row) for row in rows[index + 1 :])
        timed = any(map(is_time_name, names))
        return not _is_units(rows[index]), len(names), timed, unique, position

    above_data = next((index for index, kind in enumerate(kinds) if is_data(kind)), len(rows))
    if above_data == 0:
        raise InputError(f"{path}, line {sample[0].line}: expected a header that names the columns")
    index = max(range(above_data), key=merit)
    header = Row(sample[index].line, [_uncommented(rows[index][0]), *rows[index][1:]])
    has_units = bool(value_columns) and index + 1 < above_data and _is_units(rows[index + 1])
    units_row = rows[index + 1][: len(header.cells)] if has_units else []
    units = [_unit(cell) for _, cell in zip_longest(header.cells, units_row, fillvalue="")]
    return Layout(header, units, index + 1 + has_units, sorted(value_columns))


def _uncommented(first_header: str) -> str:
    """NumPy and MATLAB users write the header as a comment."""
    bare = first_header.lstrip("#% ")
    return bare if is_time_name(bare) else first_header.removeprefix("# ")


def _is_value(cell: str) -> bool:
    return looks_like_number(cell) or looks_like_time(cell)


def _kinds(cells: list[str]) -> _Kinds:
    filled = {column for column, cell in enumerate(cells) if not is_missing(cell)}
    values = {column for column in filled if _is_value(cells[column])}
    return _Kinds(values, filled - values)


def _unit(cell: str) -> str | None:
    return stated_unit(cell[1:-1] if cell[:1] + cell[-1:] in ("()", "[]") else cell)


def _is_units(cells: list[str]) -> bool:
    """A row of units has no numbers, and at least one unit that is known or in brackets."""
    stated = [(cell, unit) for cell in cells if (unit := _unit(cell))]
    if any(_is_value(cell) or (is_time_name(cell) and not _is_unit(cell)) for cell, _ in stated):
        return False
    if not stated:
        return "1" not in cells
    return any(_is_unit(unit) or cell != unit for cell, unit in stated)


def _is_unit(text: str) -> bool:
    return bool(known_unit(text)) or text == "UTC"
