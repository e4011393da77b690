"""Writing CSV that a spreadsheet will not run, and reading such text back."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from validation._files import write_atomically

# Text that already has apostrophes before its sign gets one more, so that `restore` is exact.
_FORMULA = re.compile(r"'*\s*[-=+@]")


def write_csv(path: Path | str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table in one step. Text that a spreadsheet would run as a formula is made harmless.

    Args:
        path: The file.
        header, rows: Floats are written in full, and None and NaN as empty cells.

    Example:
        >>> from validation.tables import write_csv
        >>> write_csv("runs.csv", ["run", "error_m"], [[0, 1.5], [1, None]])
    """
    content = io.StringIO()
    writer = csv.writer(content, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    write_atomically(Path(path), content.getvalue())


def restore(cell: str) -> str:
    """Text without the apostrophe that kept it from being a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else repr(float(value))
    if isinstance(value, int | np.integer):
        return str(value)
    # A bare carriage return would not be quoted, and would start a new row.
    text = re.sub(r"\r\n?", "\n", str(value))
    return f"'{text}" if _FORMULA.match(text) else text
