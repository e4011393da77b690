"""A page in the terminal, without its pictures."""

import io
import sys

import rich.table
from rich import box
from rich.console import Console
from rich.text import Text

from validation._errors import printable
from validation.report._page import Bullets, Page, Table, Toned, numeric_columns, toned

_STYLES = {"good": "green", "bad": "bold red", "warn": "yellow", "plain": ""}
_PIPED_WIDTH = 120


def show(page: Page) -> None:
    if sys.stdout.isatty():
        _render(page, Console())
    else:
        encoding = sys.stdout.encoding or "utf-8"
        print(as_text(page).encode(encoding, "replace").decode(encoding), flush=True)


def as_text(page: Page) -> str:
    buffer = io.StringIO()
    _render(page, Console(file=buffer, width=_PIPED_WIDTH, color_system=None, force_jupyter=False))
    return "\n".join(line.rstrip() for line in buffer.getvalue().splitlines())


def _render(page: Page, console: Console) -> None:
    """The headline comes last, where the eye lands."""
    for section in page.sections:
        for block in section.blocks:
            if isinstance(block, Table):
                console.print(_table(block))
            elif isinstance(block, Bullets):
                for item in block.items:
                    console.print(_text(f"- {item}"), soft_wrap=True)
            elif isinstance(block, str):
                console.print(_text(block), soft_wrap=True)
    console.print(_text(page.headline), style="bold", soft_wrap=True)
    for line in page.summary:
        console.print(_text(line), soft_wrap=True)


def _text(cell: object) -> Text:
    content: Toned = toned(cell)
    return Text(printable(content.text), style=_STYLES[content.tone])


def _table(table: Table) -> rich.table.Table:
    grid = rich.table.Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for title, numeric in zip(table.header, numeric_columns(table), strict=True):
        grid.add_column(_text(title), justify="right" if numeric else "left", overflow="fold")
    for row in table.rows:
        grid.add_row(*map(_text, row))
    return grid
