"""One look for every figure. matplotlib is imported late, and pyplot's global state never."""

import functools
import io
import math
import warnings
import zlib
from collections.abc import Callable
from typing import Any, ParamSpec, TypeAlias

from validation._errors import printable
from validation.report._scripts import WithText, fonts_for, foreign_letters

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "LIGHT_GREY",
    "ORANGE",
    "RED",
    "Axes",
    "Figure",
    "drawn",
    "label",
    "legend_above",
    "log_scale",
    "panels",
]

# matplotlib's, which is not imported until something is drawn.
Figure: TypeAlias = Any
Axes: TypeAlias = Any

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
)
GREY, LIGHT_GREY = "#6b747d", "#c3c9cf"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY)
WIDTH_IN = 10.0

_Arguments = ParamSpec("_Arguments")
_STYLE: Any = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "grid.color": "#e8ebee",
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "svg.fonttype": "none",
    "svg.hashsalt": "radar-sim",
    "text.parse_math": False,  # a $ in a user's label is a $
    "text.usetex": False,
}
# Unsigned, so that the same figure is the same file. Run lengths pack a plot fastest.
_SAVING: dict[str, dict[str, Any]] = {
    "png": {"metadata": {"Software": None}, "pil_kwargs": {"compress_type": zlib.Z_RLE}},
    "svg": {"metadata": {"Date": None, "Creator": None}},
}


def drawn(draw: Callable[_Arguments, Figure]) -> Callable[_Arguments, bytes]:
    """Make a function draw in the house style, and return a PNG.

    Args:
        draw: Returns a matplotlib figure.

    Returns:
        The same function, which now gives bytes for a `Picture`.

    Example:
        >>> from validation.report import plotting
        >>> @plotting.drawn
        ... def growth():
        ...     figure, (axes,) = plotting.panels()
        ...     axes.plot([1, 10, 100], label=plotting.label("error", "m"))
        ...     plotting.log_scale(axes.yaxis)
        ...     plotting.legend_above(figure)
        ...     return figure
        >>> growth()[1:4]
        b'PNG'
    """

    @functools.wraps(draw)
    def to_png(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> bytes:
        import matplotlib

        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the page does not depend on it
            figure = draw(*args, **kwargs)
            if not (letters := foreign_letters(figure)):
                return _saved(figure, "png")
            with matplotlib.rc_context({"font.family": fonts_for(letters)}):
                figure = draw(*args, **kwargs)
                picture = WithText(_saved(figure, "png"))
                picture.svg = _saved(figure, "svg")
            return picture

    return to_png


def _saved(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=120, **_SAVING[kind])
    return buffer.getvalue()


def panels(count: int = 1, columns: int = 1, height_in: float = 3.6) -> tuple[Figure, list[Axes]]:
    """Make a page-wide figure.

    Args:
        count, columns: Of its axes.
        height_in: Of each row, in inches.

    Returns:
        The figure, and its axes row by row.

    Example:
        >>> from validation.report import plotting
        >>> len(plotting.panels(3, columns=2)[1])
        3
    """
    import matplotlib.figure

    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = matplotlib.figure.Figure((WIDTH_IN, rows * height_in + 0.5), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[divmod(index, columns)]) for index in range(count)]


def legend_above(figure: Figure) -> None:
    """Give a figure one legend, with each label once.

    Args:
        figure: From `panels`.

    Example:
        >>> from validation.report import plotting
        >>> plotting.legend_above(plotting.panels()[0])
    """
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        figure.legend(
            entries.values(), entries, loc="outside upper center", ncols=min(len(entries), 7)
        )


def log_scale(axis: Any) -> None:
    """Make an axis logarithmic, with labels that need no maths typesetting.

    Args:
        axis: `axes.xaxis` or `axes.yaxis`.

    Example:
        >>> from validation.report import plotting
        >>> plotting.log_scale(plotting.panels()[1][0].yaxis)
    """
    from matplotlib import ticker

    axis.axes.set(**{f"{axis.axis_name}scale": "log"})
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{value:g}"))

    def minor(value: float, _: object) -> str:
        """Within two decades, the powers of ten alone are too few."""
        low, high = sorted(axis.get_view_interval())
        wanted = "123456789" if high < 4 * low else "25" if high < 100 * low else ""
        return f"{value:g}" if f"{value:e}"[0] in wanted else ""

    axis.set_minor_formatter(ticker.FuncFormatter(minor))


def label(text: str, units: str = "", longest: int = 48) -> str:
    """Make users' text into a label that fits.

    Args:
        text, units: What is drawn, and its unit.
        longest: The most letters to keep.

    Returns:
        The label, without control characters.

    Example:
        >>> from validation.report import plotting
        >>> plotting.label("position error", "m", longest=9)
        'position… (m)'
    """
    text = printable(text if len(text) <= longest else text[: longest - 1] + "…")
    return text if units in ("", "1") else f"{text} ({printable(units)[:16]})"
