"""One look for every figure. matplotlib is imported late, and pyplot's global state never."""

import functools
import io
import math
import warnings
from collections.abc import Callable
from typing import Any, ParamSpec, TypeAlias

from validation._errors import printable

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
    "text.parse_math": False,  # a $ in a user's label is a $
    "text.usetex": False,
}


def drawn(draw: Callable[_Arguments, Figure]) -> Callable[_Arguments, bytes]:
    """Decorates a function that returns a figure: it draws in the house style and returns a PNG."""

    @functools.wraps(draw)
    def to_png(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> bytes:
        import matplotlib

        buffer = io.BytesIO()
        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the page has the name as text
            draw(*args, **kwargs).savefig(
                buffer, format="png", dpi=120, metadata={"Software": None}
            )
        return buffer.getvalue()

    return to_png


def panels(count: int = 1, columns: int = 1, height_in: float = 3.6) -> tuple[Figure, list[Axes]]:
    """A page-wide figure of `count` axes, in rows that are `height_in` high."""
    import matplotlib.figure

    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = matplotlib.figure.Figure((WIDTH_IN, rows * height_in + 0.5), layout="constrained")
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[divmod(index, columns)]) for index in range(count)]


def legend_above(figure: Figure) -> None:
    """One legend for the whole figure, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        figure.legend(
            entries.values(), entries, loc="outside upper center", ncols=min(len(entries), 7)
        )


def log_scale(axis: Any) -> None:
    """Make `axes.xaxis` or `axes.yaxis` logarithmic, with labels that need no maths typesetting."""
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
    """Users' text as an axis label that fits."""
    text = printable(text if len(text) <= longest else text[: longest - 1] + "…")
    return text if units in ("", "1") else f"{text} ({printable(units)[:16]})"
