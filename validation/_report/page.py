"""What a report says, apart from how it is shown. Every string is plain text, never markup."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Tone = Literal["good", "bad", "warn", "plain"]


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    """Cells are text, numbers, None for a blank, or `Toned` text."""
    caption: str = ""


@dataclass(frozen=True)
class Toned:
    text: str
    tone: Tone


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Picture:
    name: str
    """Its file is figures/NAME.png, so this is never users' text."""
    png: bytes
    caption: str


@dataclass(frozen=True)
class Listing:
    """Long verbatim text, folded away on the page."""

    title: str
    text: str


Block = str | Table | Bullets | Picture | Listing


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    title: str
    headline: Toned
    summary: Sequence[str]
    sections: Sequence[Section] = ()

    @property
    def pictures(self) -> list[Picture]:
        blocks = (block for section in self.sections for block in section.blocks)
        return [block for block in blocks if isinstance(block, Picture)]


def toned(cell: object) -> Toned:
    """A table cell as text. Numbers get three significant digits; what is missing gets a dash."""
    if isinstance(cell, Toned):
        return cell
    if isinstance(cell, numbers.Real) and not isinstance(cell, numbers.Integral):
        value = float(cell)
        cell = (
            None if math.isnan(value) else f"{value:{'.0f' if 999 < abs(value) < 1e7 else '.3g'}}"
        )
    return Toned("–" if cell is None else str(cell), "plain")


def numeric_columns(table: Table) -> list[bool]:
    """Which columns line up on the right."""
    return [
        any(isinstance(row[column], numbers.Real) for row in table.rows)
        for column in range(len(table.header))
    ]
