"""What a report says, apart from how it is shown. Every string is plain text, never markup."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from validation.report._charts import Drawing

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


@dataclass(frozen=True)
class Command:
    """A line to copy into a shell."""

    text: str


@dataclass(frozen=True)
class Fold:
    """Detail that a page opens on demand, and a terminal leaves out."""

    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Columns:
    """Side by side where there is room."""

    columns: Sequence[Sequence["Block"]]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Signatures:
    """Blank lines to write on."""

    labels: Sequence[str]


@dataclass(frozen=True)
class Row:
    """A line of a table that opens."""

    anchor: str
    name: str
    meaning: str
    figure: str
    status: Toned
    on_demand: Sequence[object]
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Rows:
    groups: Mapping[str, Sequence[Row]]
    figure_header: str
    on_demand_header: Sequence[str]
    on_demand_caption: str


_OfThePageAlone = Listing | Command | Fold | Columns | Heading | Signatures | Rows | Drawing
Block = str | Table | Bullets | Picture | _OfThePageAlone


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
    slides: Sequence[Picture] = ()
    """Figures to save, of what the page draws in its own way."""

    @property
    def pictures(self) -> list[Picture]:
        blocks = (block for section in self.sections for block in section.blocks)
        return [*(block for block in blocks if isinstance(block, Picture)), *self.slides]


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
