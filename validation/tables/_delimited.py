"""From delimited text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from validation._errors import InputError
from validation.tables._layout import SAMPLE_ROWS, Row, later_half
from validation.tables._limits import MAX_COLUMNS, MAX_ROWS, check_limit

_DELIMITERS = "\t;|,"  # a tie goes to the first, as commas also turn up inside numbers
_EXCEL_HINT = re.compile(r'"?sep=([^"\w])"?\s*', re.IGNORECASE)
_CODE_FENCE = "```"
_MAX_LINE_LENGTH = 100 * MAX_COLUMNS


def delimited_rows(path: Path, text: str) -> Iterator[Row]:
    check_limit(path, text.count("\n"), MAX_ROWS, "rows")
    lines = ["" if line.startswith(_CODE_FENCE) else line for line in text.split("\n")]
    check_limit(path, max(map(len, lines)), _MAX_LINE_LENGTH, "characters in a line")
    if hint := _EXCEL_HINT.fullmatch(lines[0]):
        delimiter, lines[0] = hint[1], ""
    else:
        delimiter = _delimiter(list(islice(filter(str.strip, lines), SAMPLE_ROWS)))
    if delimiter == " ":
        lines = [line.strip().removeprefix("# ").removeprefix("% ") for line in lines]
    return _rows(path, lines, delimiter)


def _rows(path: Path, lines: list[str], delimiter: str) -> Iterator[Row]:
    ended = (f"{line}\n" for line in chain(lines, [""]))
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # Only a quote that is never closed takes in the empty line added at the end.
            if cells and reader.line_num > len(lines):
                raise csv.Error
            yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{path}, line {line}: a quote is never closed, or a cell is far too long"
        ) from None


def _delimiter(lines: list[str]) -> str:
    """The delimiter that splits the most lines into the same number of cells."""
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in lines]

    def lines_agreeing(delimiter: str) -> int:
        counts = [line.count(delimiter) for line in unquoted]
        usual = Counter(filter(None, later_half(counts))).most_common(1)
        # Rows that are cut short still speak for their delimiter.
        return counts.count(usual[0][0]) + sum(map(bool, counts)) if usual else 0

    best = max(_DELIMITERS, key=lines_agreeing)
    if lines_agreeing(best):
        return best
    return " " if all(" " in line.strip() for line in later_half(unquoted)) else ","
