"""From an xlsx workbook to rows of cells."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date, time
from itertools import chain, islice
from pathlib import Path
from typing import Any

from validation._errors import InputError, one_line
from validation.tables._layout import SAMPLE_ROWS, Row
from validation.tables._limits import (
    MAX_CELLS,
    MAX_ROWS,
    MAX_UNPACKED_WORKBOOK_BYTES,
    check_limit,
)
from validation.tables._options import TableOptions
from validation.tables._table import listed


def workbook_rows(path: Path, options: TableOptions) -> list[Row]:
    """The cells of one sheet, as text. A formula gives the value that was saved with it."""
    import openpyxl
    from defusedxml import DefusedXmlException

    try:
        with zipfile.ZipFile(path) as archive:
            # zipfile never unpacks more than the size that a member declares.
            unpacked = sum(member.file_size for member in archive.infolist())
        check_limit(path, unpacked, MAX_UNPACKED_WORKBOOK_BYTES, "bytes when unpacked")
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            with closing(book):
                sheet = _choose_sheet(path, book.worksheets, options.sheet)
                rows = list(_rows(path, sheet, options.decimal or "."))
                _check_formulas(path, sheet)
                return rows
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class of its own for a damaged file
        if isinstance(error.__cause__ or error, DefusedXmlException):
            raise InputError(f"{path}: declares XML entities, which are not expanded") from None
        raise InputError(f"{path}: not a readable xlsx workbook ({one_line(error)})") from None


def _check_formulas(path: Path, saved: Any) -> None:
    """Programs that write formulas without working them out save nothing for them, or 0."""
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        sheets = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        if not any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in sheets):
            return
    with path.open("rb") as file, closing(openpyxl.load_workbook(file, read_only=True)) as book:
        written = book[saved.title]
        written.reset_dimensions()
        cells = zip(chain(*written.iter_rows()), chain(*saved.iter_rows()), strict=True)
        formulas = [(one.coordinate, result) for one, result in cells if one.data_type == "f"]
    unsaved = [place for place, cell in formulas if cell.value is None and cell.data_type == "n"]
    if len(formulas) > 2 and all(cell.value == 0 for _, cell in formulas):
        unsaved = [formulas[0][0]] if book.calculation.fullCalcOnLoad else []
    if unsaved:
        raise InputError(
            f"{path}, cell {unsaved[0]}: the formula has no saved value; open the workbook in a"
            " spreadsheet program and save it again"
        )


def _choose_sheet(path: Path, sheets: list[Any], wanted: str | None) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # some writers declare a wrong size
    if wanted is not None:
        found = [sheet for sheet in sheets if sheet.title.casefold() == str(wanted).casefold()]
    else:
        visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        found = list(filter(_holds_numbers, visible)) or visible[:1]
    if len(found) != 1:
        cause = "several sheets hold data" if found else f"no sheet {wanted!r}"
        titles = listed(sheet.title for sheet in found or sheets)
        raise InputError(f"{path}: {cause}; set the sheet option to one of {titles}")
    return found[0]


def _holds_numbers(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), SAMPLE_ROWS)
    return sum(any(isinstance(value, int | float) for value in row) for row in rows) > 1


def _rows(path: Path, sheet: Any, decimal_mark: str) -> Iterator[Row]:
    cells = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells += len(values)
        check_limit(path, line, MAX_ROWS, "rows")
        check_limit(path, cells, MAX_CELLS, "cells")
        if any(value is not None for value in values):
            yield Row(line, [_text(value, decimal_mark) for value in values])


def _text(value: object, decimal_mark: str) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from ever being taken for 1234.
        text = re.sub(r"\.\d{3}$", r"\g<0>0", repr(value))
        return text.replace(".", decimal_mark)
    return value.isoformat() if isinstance(value, date | time) else str(value)
