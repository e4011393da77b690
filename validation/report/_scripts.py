"""Labels in scripts that matplotlib's own font cannot write."""

import functools
import unicodedata
from typing import Any


class WithText(bytes):
    """A PNG, with an SVG whose labels are text, which a browser can write in any script."""

    svg: bytes


def foreign_letters(figure: Any) -> frozenset[str]:
    """Those of its labels that the font lacks, or that run from right to left."""
    from matplotlib import font_manager
    from matplotlib.text import Text

    letters = {c for text in figure.findobj(Text) for c in text.get_text() if not c.isascii()}
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    return frozenset(
        letter
        for letter in letters
        if not font.get_char_index(ord(letter)) or unicodedata.bidirectional(letter) in ("R", "AL")
    )


@functools.cache
def fonts_for(letters: frozenset[str]) -> list[str]:
    """The usual font, and installed ones that have some of these letters."""
    from matplotlib import font_manager

    families, lacking = ["DejaVu Sans"], set(letters)
    for entry in font_manager.fontManager.ttflist:
        if lacking and entry.style == "normal" and not entry.name.startswith("Last Resort"):
            try:
                font = font_manager.get_font(entry.fname)
            except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
                continue
            if found := {letter for letter in lacking if font.get_char_index(ord(letter))}:
                families.append(entry.name)
                lacking -= found
    return [*dict.fromkeys(families), "sans-serif"]
