"""Reading a file of any supported kind into a Table."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from os import PathLike
from pathlib import Path

import numpy as np

from validation._errors import InputError
from validation.tables import _kinds as kinds
from validation.tables._cells import Cells
from validation.tables._column import Column, TableFile
from validation.tables._delimited import delimited_rows
from validation.tables._formulas import restore
from validation.tables._frames import parquet_table
from validation.tables._layout import SAMPLE_ROWS, Layout, Row, find_layout
from validation.tables._limits import MAX_CELLS, MAX_COLUMNS, check_limit, leading_bytes
from validation.tables._names import split_bracketed_unit
from validation.tables._numbers import decimal_marks
from validation.tables._options import NO_OPTIONS, TableOptions
from validation.tables._table import Table
from validation.tables._text import decode_file
from validation.tables._workbook import workbook_rows

_TOTALS = ("total", "totals", "grand total", "sum")
_ROWS_IN_A_BLOCK = 200  # more would keep the garbage collector busy


def read_table(path: str | PathLike[str], options: TableOptions = NO_OPTIONS) -> Table:
    """Read delimited text, xlsx or Parquet. The content decides which, not the name.

    Args:
        path: The file.
        options: What the file itself leaves open.

    Returns:
        Its columns, which are found by name and give numbers in any unit, times or text.

    Example:
        >>> from validation.tables import read_table, write_csv
        >>> write_csv("pass.csv", ["time_s", "Range (km)"], [[0, 1.5], [1, 2.5]])
        >>> read_table("pass.csv").require("range").in_units("m").tolist()
        [1500.0, 2500.0]
    """
    path = Path(path)
    notes: list[str] = []
    kinds.refuse_other_kinds(path)
    signature = leading_bytes(path, 4)
    if signature == kinds.PARQUET:
        return parquet_table(path, options).renamed(options.columns, options.shared)
    is_workbook = signature == kinds.ZIP
    all_rows = workbook_rows(path, options) if is_workbook else _text_rows(path, options, notes)
    rows = (row for row in all_rows if any(map(str.strip, row.cells)))

    sample = _sample(path, rows)
    layout = find_layout(path, sample)
    # A workbook does not store a row's last empty cells. In text, a short row has lost a value.
    least_width = 0 if is_workbook else max(layout.value_columns, default=-1) + 1
    body = _fitted(path, chain(sample[layout.first_data_row :], rows), layout.header, least_width)
    if 0 in layout.value_columns:
        body = _without_totals(body, notes)
    lines, cells = _gather(path, body, len(layout.header.cells))
    if not len(lines):
        raise InputError(f"{path}: no data below the header in line {layout.header.line}")

    marks = options.decimal or decimal_marks(cells)
    source = TableFile(path, layout.header.line, lines, marks, options.date_order, options.missing)
    columns = list(_columns(layout, cells, source, notes))
    if not columns:
        raise InputError(f"{path}, line {layout.header.line}: the header names no columns")
    return Table(path, columns, lines, notes).renamed(options.columns, options.shared)


def _text_rows(path: Path, options: TableOptions, notes: list[str]) -> Iterable[Row]:
    text, guess = decode_file(path, options.encoding)
    if guess:
        notes.append(f"Text was read as {guess}; if names look wrong, set the encoding option.")
    return delimited_rows(path, text)


def _sample(path: Path, rows: Iterator[Row]) -> list[Row]:
    sample = []
    for row in islice(rows, SAMPLE_ROWS):
        check_limit(path, len(row.cells), MAX_COLUMNS, "columns")
        sample.append(row)
    return sample


def _fitted(path: Path, rows: Iterable[Row], header: Row, least_width: int) -> Iterator[Row]:
    """The data rows, each as wide as the header."""
    width = len(header.cells)
    for row in rows:
        if len(row.cells) != width:
            if row.cells[0].startswith("#"):
                continue
            if len(row.cells) < min(least_width, width) or any(map(str.strip, row.cells[width:])):
                raise InputError(
                    f"{path}, line {row.line}: {len(row.cells)} cells, but the header in line"
                    f" {header.line} has {width}"
                )
            row = Row(row.line, (row.cells + [""] * width)[:width])
        yield row


def _without_totals(rows: Iterator[Row], notes: list[str]) -> Iterator[Row]:
    for row in rows:
        if row.cells[0].strip(" :").lower() in _TOTALS:
            notes.append(f"The row of totals in line {row.line} was left out.")
        else:
            yield row


def _gather(path: Path, rows: Iterator[Row], width: int) -> tuple[np.ndarray, list[Cells]]:
    """Line numbers, and cells by column."""
    lines: list[int] = []
    columns = [Cells() for _ in range(width)]
    while block := list(islice(rows, _ROWS_IN_A_BLOCK)):
        lines.extend(row.line for row in block)
        check_limit(path, len(lines) * width, MAX_CELLS, "cells")
        by_column = zip(*(row.cells for row in block), strict=True)
        for column, cells in zip(columns, by_column, strict=True):
            column.extend(cells)
    return np.array(lines, int), columns


def _columns(
    layout: Layout, cells: list[Cells], source: TableFile, notes: list[str]
) -> Iterator[Column]:
    for index, header in enumerate(map(restore, layout.header.cells)):
        if header:
            name, unit = split_bracketed_unit(header)
            yield Column(header, name, unit or layout.units[index], cells[index], source)
        elif index == 0 and any(cells[0]):  # the row numbers that pandas and R write
            notes.append("A first column without a header was left out.")
        elif any(cells[index]):
            line = source.lines[cells[index].empty().argmin()]
            raise InputError(
                f"{source.path}, line {line}: column {index + 1} has a"
                f" value, but no header in line {source.header_line}"
            )
