"""The figures of a comparison. Live is always red, and simulated blue."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from validation._compare.series_error import RunSeries
from validation._estimate import Estimate
from validation._rows.samples import Samples
from validation.report import plotting

if TYPE_CHECKING:
    from validation._compare.comparison import Comparison

_SOURCES = (("live", plotting.RED), ("sim", plotting.BLUE))
_MOST_CURVES = 30


@plotting.drawn
def distributions(samples: Samples, response: str, in_logs: bool) -> plotting.Figure:
    figure, (axes,) = plotting.panels(height_in=3)
    for (name, colour), values in zip(_SOURCES, samples.sides, strict=True):
        if len(values):
            axes.ecdf(values, color=colour, label=f"{name} ({len(values)})")
    if in_logs and samples.values.max() > 100 * samples.values.min():
        plotting.log_scale(axes.xaxis)
    axes.set(xlabel=plotting.label(response), ylabel="share at or below", ylim=(-0.02, 1.02))
    plotting.legend_above(figure)
    return figure


@plotting.drawn
def differences(
    comparison: Comparison, conditions: Sequence[Estimate], response: str
) -> plotting.Figure:
    estimates = [*conditions, comparison.difference]
    axes = _rows([*(part.name for part in conditions), "overall"])
    for row, part in enumerate(estimates):
        axes.plot([part.low, part.high], [row, row], color=plotting.GREY)
        axes.plot(part.value, row, "ko", markersize=5)
    axes.axvline(0, color="black", linewidth=0.8)
    if margin := comparison.margin:
        axes.axvspan(-margin, margin, color=plotting.GREEN, alpha=0.15, lw=0, label="acceptable")
    axes.set_xlabel(
        f"live − {plotting.label(comparison.against or 'sim')}: {plotting.label(response)}"
    )
    plotting.legend_above(axes.figure)
    return axes.figure


@plotting.drawn
def predictions(
    comparison: Comparison, samples: Samples, response: str, most: int
) -> plotting.Figure:
    rows = samples.live_conditions[:most]
    axes = _rows([samples.describe(row) for row in rows])
    for place, (row, intervals) in enumerate(
        zip(rows, comparison.intervals.values(), strict=False)
    ):
        band = next(part for part in intervals if part.name == "prediction")
        axes.plot([band.low, band.high], [place] * 2, color=plotting.SKY, lw=6, label="predicted")
        live = samples.values[samples.live & (samples.condition == samples.condition[row])]
        axes.plot(live, np.full(len(live), place), "o", color=plotting.RED, ms=4, label="live")
    axes.set_xlabel(plotting.label(response))
    plotting.legend_above(axes.figure)
    return axes.figure


@plotting.drawn
def series(curves: RunSeries, response: str) -> plotting.Figure:
    figure, (axes,) = plotting.panels(height_in=3)
    for (name, colour), runs in zip(_SOURCES, (curves.live, ~curves.live), strict=True):
        shown = curves.values[runs][:_MOST_CURVES]
        opacity, layer = max(0.15, 1 / len(shown)), 3 if name == "live" else 2
        axes.plot(curves.time, shown.T, color=colour, alpha=opacity, zorder=layer, label=name)
    axes.set(xlabel="time", ylabel=plotting.label(response))
    plotting.legend_above(figure)
    return figure


@plotting.drawn
def misses(samples: Samples, names: Sequence[str]) -> plotting.Figure:
    figure, (axes,) = plotting.panels(height_in=5)
    points = np.array([samples.values, samples.second])
    for (name, colour), side in zip(_SOURCES[::-1], (~samples.live, samples.live), strict=True):
        axes.plot(*points[:, side], "o", color=colour, ms=5 if name == "live" else 2, label=name)
    axes.set(xlabel=plotting.label(names[0]), ylabel=plotting.label(names[1]))
    plotting.legend_above(figure)
    return figure


def _rows(names: Sequence[str]) -> plotting.Axes:
    _, (axes,) = plotting.panels(height_in=0.6 + 0.26 * len(names))
    axes.set_yticks(range(len(names)), [plotting.label(name, longest=64) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    return axes
