"""What a report says, apart from how it is shown. Every string is plain text, never markup."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

Tone = Literal["good", "bad", "warn", "plain"]
_WORDS: dict[Tone, tuple[str, ...]] = {
    "good": ("consistent", "pass", "within"),
    "bad": ("inconsistent", "fail", "outside"),
    "warn": ("inconclusive", "undecided"),
}


def tone_of(answer: str) -> Tone:
    """Choose the colour for an answer.

    Args:
        answer: A verdict, a metric's status or an acceptability.

    Returns:
        Its tone, which is `"plain"` for any other word.

    Example:
        >>> from validation.report import tone_of
        >>> tone_of("inconclusive")
        'warn'
    """
    return next((tone for tone, words in _WORDS.items() if answer in words), "plain")


@dataclass(frozen=True)
class Table:
    """Rows under a header."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    """Cells are text, numbers, None for a blank, or `Toned` text."""
    caption: str = ""


@dataclass(frozen=True)
class Toned:
    """Text that is `"good"`, `"bad"`, `"warn"` or `"plain"`."""

    text: str
    tone: Tone


@dataclass(frozen=True)
class Bullets:
    """A list of sentences."""

    items: Sequence[str]


@dataclass(frozen=True)
class Picture:
    """A figure. It shows itself in a notebook, and is saved as figures/NAME.png."""

    name: str
    png: bytes = field(repr=False)
    caption: str

    def _repr_png_(self) -> bytes:
        return self.png


@dataclass(frozen=True)
class Listing:
    """Long verbatim text, folded away on the page."""

    title: str
    text: str


Block = str | Table | Bullets | Picture | Listing


@dataclass(frozen=True)
class Section:
    """Blocks under a title. A string is a paragraph."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    """A headline, a few sentences that sum it up, and then the detail."""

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
