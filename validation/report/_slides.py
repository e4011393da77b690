"""A page's charts again as one PNG, for slides and notebooks."""

import math
from collections.abc import Mapping

import numpy as np

from validation.report import plotting
from validation.report._charts import Chart
from validation.report._layout import Axis, is_sparse, thinned
from validation.report.plotting import BLUE, GREY, LIGHT_GREY, RED, Axes, Figure, label

_LOOKS: dict[str, dict[str, object]] = {
    "observed": {"color": BLUE, "lw": 1.0},
    "run": {"color": GREY, "lw": 0.4},
    "sigma": {"color": "black", "lw": 0.8, "ls": "--"},
    "limit": {"color": "black", "lw": 1.1, "ls": ":"},
}


def with_margins(
    rows: int, columns: int, row_in: float, left_in: float = 0.9, below_in: float = 0.45
) -> tuple[Figure, list[Axes]]:
    """As `plotting.panels`, row by row. To fit the margins to the text would double the time."""
    import matplotlib.figure

    height_in, width_in = rows * row_in + 0.4, plotting.WIDTH_IN
    figure = matplotlib.figure.Figure((width_in, height_in))
    size = (1 / columns - (left_in + 0.15) / width_in, (row_in - below_in - 0.25) / height_in)
    corners = [
        (column / columns + left_in / width_in, (row * row_in + below_in) / height_in)
        for row in reversed(range(rows))
        for column in range(columns)
    ]
    return figure, [figure.add_axes((*corner, *size)) for corner in corners]


@plotting.drawn
def charts_png(charts: Mapping[str, Chart]) -> Figure:
    """Title -> chart."""
    columns = 2 if len(charts) > 3 else 1
    figure, all_axes = with_margins(
        math.ceil(len(charts) / columns), columns, 2.3 if len(charts) > 1 else 3.6
    )
    for axes, (title, chart) in zip(all_axes, charts.items(), strict=False):
        _draw(axes, chart)
        axes.set_title(label(title, longest=56), color=RED if chart.failing else GREY, y=1.0)
    for axes in all_axes[len(charts) :]:
        axes.remove()
    plotting.legend_above(figure)
    return figure


def _draw(axes: Axes, chart: Chart) -> None:
    x, y = Axis.along(chart.x), Axis.holding(chart)
    along = x.share(chart.x)
    if chart.failing:
        stretch = x.share(np.array(chart.failing))
        axes.axvspan(*stretch, fc="#fbecea", ec=RED, ls=":", label="failing stretch")
    if band := chart.band:
        kept = np.union1d(thinned(band.low), thinned(band.high))
        edges = y.share(band.low[kept]), y.share(band.high[kept])
        axes.fill_between(along[kept], *edges, fc=LIGHT_GREY, label=band.label)
    for trace in chart.traces:
        for line in np.atleast_2d(y.share(trace.values)):
            marker, kept = (
                "." if trace.style == "observed" and is_sparse(line) else "",
                thinned(line),
            )
            look = _LOOKS[trace.style]
            axes.plot(along[kept], line[kept], marker=marker, ms=4, label=trace.label, **look)
    for axis, scale in (axes.xaxis, x), (axes.yaxis, y):
        ticks = dict(scale.ticks())
        axis.set_ticks(list(ticks), list(ticks.values()))
    axes.set(xlim=(0, 1), ylim=(0, 1))
    axes.set(xlabel=label(chart.x_label), ylabel=label(chart.y_label, longest=30))
