"""A scorecard's figures, for slides and notebooks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from validation import _radar
from validation._scorecard.metrics import MOST_BARS, chart, omitted, with_pauses, worst
from validation.report import Picture, plotting
from validation.report._layout import Axis, thinned
from validation.report._slides import charts_png, with_margins
from validation.report.plotting import (
    BLUE,
    GREEN,
    GREY,
    LIGHT_GREY,
    RED,
    Axes,
    Figure,
    drawn,
    label,
)

if TYPE_CHECKING:
    from validation._scorecard.card import Scorecard

_THRESHOLD_STYLES = {"0.01": (RED, "-"), "0.05": (GREEN, "--"), "0.1": (BLUE, ":")}
_BAR_STYLES = {
    ("pass", "constant"): {"color": LIGHT_GREY, "label": "ρ"},
    ("fail",): {"color": "#3d454d", "label": "ρ, fails"},
    ("inconclusive",): {"fc": "white", "ec": GREY, "hatch": "///", "label": "ρ, inconclusive"},
}
_MOST_ENVELOPES, _MOST_SERIES = 28, 6


def slides(card: Scorecard) -> Iterator[Picture]:
    if not card.metrics:
        return
    yield bars(card)
    known = {
        picture: (names, is_relative, caption)
        for picture, (wanted, is_relative, caption) in _radar.FIGURES.items()
        if (names := [name for name in wanted if name in card.metrics])
    }
    for picture, (names, is_relative, caption) in known.items():
        yield Picture(picture, series(card, names, is_relative).png, caption)
    if not known:
        yield series(card, worst(card, _MOST_SERIES))
    if not card.verdict.approximate:
        names = worst(card, _MOST_ENVELOPES)
        caption = (
            "Global envelopes, with each metric's extreme rank length p-value. A valid observation"
            " stays inside one metric's band for the whole pass with the stated probability."
        )
        yield Picture("envelopes", _envelopes(card, names), caption + omitted(card, names))


def series(card: Scorecard, names: Sequence[str], relative: bool = False) -> Picture:
    charts = {}
    for name in names:
        metric = card.metrics[name]
        title = ": ".join(filter(None, [name, metric.long_name]))
        charts[f"{title} (fails)" if metric.finding else title] = chart(card, name, relative)
    return Picture("series", charts_png(charts), "The observation among the runs.")


def bars(card: Scorecard) -> Picture:
    names = worst(card, MOST_BARS)
    caption = (
        "The scorecard: each metric's rejection index ρ, and TR-1134's thresholds. A low bar can"
        " fail too, if the runs spread more than the observation does."
    )
    return Picture("scorecard", _bars(card, names), caption + omitted(card, names))


@drawn
def _bars(card: Scorecard, names: Sequence[str]) -> Figure:
    labels = [label(name, longest=20) for name in names]
    longest = max(map(len, labels))
    crowded = longest * len(names) > 110
    below_in = 0.3 + 0.1 * longest if crowded else 0.4
    figure, (axes,) = with_margins(1, 1, 3.4 + below_in, below_in=below_in)
    metrics = [card.metrics[name] for name in names]
    position = np.arange(len(names))
    rho = np.array([metric.rho for metric in metrics])
    for statuses, look in _BAR_STYLES.items():
        chosen = np.array([metric.status in statuses for metric in metrics])
        if chosen.any():
            axes.bar(position[chosen], rho[chosen], 0.7, **look)
    edges = np.arange(len(names) + 1) - 0.5
    for alpha, (colour, dashes) in _THRESHOLD_STYLES.items():
        heights = [metric.thresholds[alpha] for metric in metrics]
        style = {"color": colour, "ls": dashes, "lw": 1.4, "zorder": 3}
        axes.stairs(heights, edges, baseline=None, label=f"threshold, α = {alpha}", **style)
    axes.set_xticks(position, labels, rotation=90 if crowded else 0, fontsize=9)
    axes.set(ylim=(0, 103), ylabel="samples outside the bounds (%)")
    axes.set_xlim(np.mean(edges) + np.array([-0.5, 0.5]) * max(len(names), 4))
    axes.grid(axis="x", visible=False)
    plotting.legend_above(figure)
    return figure


@drawn
def _envelopes(card: Scorecard, names: Sequence[str]) -> Figure:
    """A strip for each metric, standardised so that the start-up does not hide the rest."""
    rows = math.ceil(len(names) / 2) if len(names) > 6 else len(names)
    columns = [names[start : start + rows] for start in range(0, len(names), rows)]
    figure, all_axes = with_margins(1, len(columns), 0.7 + max(0.62 * rows, 2.4), left_in=1.3)
    for axes, column in zip(all_axes, columns, strict=True):
        for row, name in enumerate(column):
            _envelope(axes, card, name, -row)
        labels = [f"{label(n, longest=14)}\np = {card.metrics[n].erl_p_value:.2g}" for n in column]
        axes.set_yticks(0.5 - np.arange(len(column)), labels)
        axes.set(ylim=(1 - rows, 1), xlabel=label("time", card.time_unit))
        axes.grid(axis="y", visible=False)
    plotting.legend_above(figure)
    return figure


def _envelope(axes: Axes, card: Scorecard, name: str, base: float) -> None:
    curves = with_pauses(card.metrics[name]._curves)
    scale = np.where(curves.spread > 0, curves.spread, np.nan)
    lines = np.arcsinh((np.array([curves.observed, *curves.band]) - curves.centre) / scale / 3)
    kept = thinned(lines[0])
    observed, low, high = base + Axis.along(lines, padding=0.1).share(lines[:, kept])
    time, outside = curves.time[kept], (observed < low) | (observed > high)
    meaning = f"{100 * (1 - card.verdict.alpha):g} % global envelope, standardised"
    axes.fill_between(time, low, high, fc=LIGHT_GREY, label=meaning)
    axes.plot(time, observed, color=BLUE, lw=0.7, label="observed")
    if outside.any():
        axes.plot(time[outside], observed[outside], ".", c=RED, ms=3, label="outside")
