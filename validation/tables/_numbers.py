"""From cells to numbers, whichever the decimal mark."""

import re
import unicodedata
from itertools import islice

import numpy as np

from validation.tables._cells import Cells, split

MISSING = frozenset({"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "-", "–", "—"})
_PLAIN_SIGNS = str.maketrans("−–d", "--e")  # Fortran writes exponents with a D
_USUAL_GAPS = dict.fromkeys(("", " ", "NA", "N/A", "#N/A"), "nan")
_EVIDENCE_CELLS = 200  # for each column; a later cell that disagrees is refused when it is read
_NUMBER_LIKE = re.compile(r"[-+−–($€£]{0,2}[.,]?\d[\d.,'’\s]*(?:[eEdD][-+]?\d+)?[^\d:]{0,8}")


class CellError(ValueError):
    """A cell that cannot be read. Its column adds the file, the line and the value."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(problem)
        self.row = row


def _grammar(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} '’]\d{{3}})+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def is_missing(cell: str) -> bool:
    return cell.casefold() in MISSING


def looks_like_number(cell: str) -> bool:
    """Whether a cell was meant as a number, even if it cannot be read as one (`12 km`)."""
    return bool(_NUMBER_LIKE.fullmatch(cell[:100]))


def readings(cell: str, marks: str) -> dict[str, float]:
    """The cell's value under each of the decimal marks that it fits."""
    text = unicodedata.normalize("NFKC", cell).casefold().translate(_PLAIN_SIGNS)
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    elif text.endswith("-"):
        text = f"-{text[:-1]}"
    return {
        mark: float(re.sub(rf"[^-+\de{mark}]", "", text).replace(",", "."))
        for mark in marks
        if _GRAMMARS[mark].fullmatch(text)
    }


def decimal_marks(columns: list[Cells]) -> str:
    """The decimal marks that a table may be using: one if its cells settle it, otherwise both."""
    with_commas = [fits for column in columns for fits in _marks_fitting(column, ",")]
    if not with_commas:
        return "."
    if "," not in with_commas:
        return "." if "." in with_commas else ".,"
    mixed = any("." in _marks_fitting(column, ".") for column in columns)
    return ".," if mixed else ","


def _marks_fitting(cells: Cells, sign: str) -> set[str]:
    """For the numbers that hold `sign`, the decimal marks that each one fits."""
    sample = islice(cells.holding(sign), _EVIDENCE_CELLS)
    return {"".join(readings(cell, ".,")) for cell in sample} - {""}


def parse_numbers(cells: Cells, marks: str) -> np.ndarray:
    """Finite numbers, with NaN for missing cells."""
    parts: list[np.ndarray] = []
    first_row = 0
    for block in cells.blocks():
        part = _parse_plain(block, marks)
        if part is None:
            rows = enumerate(split(block), first_row)
            part = np.array([_parse(cell.strip(), marks, row) for row, cell in rows])
        parts.append(part)
        first_row += len(part)
    numbers = np.concatenate(parts)
    if np.isinf(numbers).any():
        raise CellError(int(np.isinf(numbers).argmax()), "is not finite")
    return numbers


def _parse_plain(block: str, marks: str) -> np.ndarray | None:
    """A block of cells at once, if it has nothing unusual in it."""
    # Python reads 1_000 as a number, which no spreadsheet does.
    if "_" in block or (marks != "." and "." in block) or (marks != "," and "," in block):
        return None
    cells = split(block.replace(",", "."))
    try:
        return np.array(list(map(_USUAL_GAPS.get, cells, cells)), float)
    except ValueError:
        return None


def _parse(cell: str, marks: str, row: int) -> float:
    values = {np.nan} if is_missing(cell) else set(readings(cell, marks).values())
    if len(values) != 1:
        raise CellError(row, _problem(cell, marks))
    return values.pop()


def _problem(cell: str, marks: str) -> str:
    if readings(cell, marks):
        return "may hold a decimal or a thousands mark; set the decimal option to '.' or ','"
    if readings(cell, ".,"):
        return f"does not use the decimal mark {marks!r}; correct it or set the decimal option"
    if looks_like_number(cell) and cell[-1].isalpha():
        return "is not a number; a unit belongs in the header, as in 'range (km)'"
    return "is not a number"
