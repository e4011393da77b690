"""The figures of a scorecard."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from validation._scoring.correlation_time import typical_step
from validation._scoring.records import Curves
from validation.report import plotting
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
_MAX_POINTS = 2000  # of the runs and bounds; the observation is always drawn whole
_PAUSE_STEPS = 20
_TRANSIENT = 15  # times the typical size


@drawn
def scorecard_bars(card: Scorecard, names: Sequence[str]) -> Figure:
    figure, (axes,) = plotting.panels(height_in=3.8)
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
    labels = [label(name, longest=20) for name in names]
    crowded = max(map(len, labels)) * len(names) > 110
    axes.set_xticks(position, labels, rotation=90 if crowded else 0, fontsize=9)
    axes.set(ylim=(0, 103), ylabel="samples outside the bounds (%)")
    axes.set_xlim(np.mean(edges) + np.array([-0.5, 0.5]) * max(len(names), 4))
    axes.grid(axis="x", visible=False)
    plotting.legend_above(figure)
    return figure


@drawn
def series(card: Scorecard, names: Sequence[str], relative: bool = False) -> Figure:
    """The observation among the runs and their bounds; `relative` subtracts the observation."""
    columns = 2 if len(names) > 3 else 1
    figure, all_axes = plotting.panels(len(names), columns, 2.2 if len(names) > 1 else 3.6)
    for axes, name in zip(all_axes, names, strict=True):
        metric = card.metrics[name]
        curves = _with_gaps(metric._curves)
        thin = _thinned(curves)
        origin = curves.observed if relative else 0.0
        time, examples = curves.time[thin], (curves.examples - origin)[:, thin]
        bounds = (np.array(curves.bounds) - origin)[:, thin]
        axes.plot(time, examples.T, color=LIGHT_GREY, lw=0.5)[0].set_label("runs")
        axes.plot(time, bounds.T, color=RED, lw=0.7)[0].set_label(f"bounds of {card.n_mc} runs")
        _observed(axes, curves.time, curves.observed - origin)
        if (bound := card.geometry.get(f"{name}_bound")) is not None:
            least = np.interp(curves.time, card.geometry["time"], bound) - origin
            axes.plot(time, least[thin], color="black", ls="--", lw=0.9, label="Cramér–Rao bound")
        _compress_start_up(axes, np.vstack([bounds, (curves.observed - origin)[thin]]))
        axes.set_ylabel(label(f"{name} − observed" if relative else name, metric.units, 24))
        failed = metric.status == "fail"
        title = label(metric.long_name or name)
        _title(axes, f"{title}: fails" if failed else title, failed)
    _finish(figure, all_axes[-columns:], card)
    return figure


@drawn
def envelopes(card: Scorecard, names: Sequence[str]) -> Figure:
    """The global envelopes, standardised so that the start-up transient does not hide the rest."""
    columns = 4 if len(names) > 9 else 2 if len(names) > 2 else 1
    figure, all_axes = plotting.panels(len(names), columns, {4: 1.45, 2: 2.2, 1: 3.0}[columns])
    for axes, name in zip(all_axes, names, strict=True):
        metric = card.metrics[name]
        curves = _with_gaps(metric._curves)
        thin = _thinned(curves)
        scale = np.where(curves.spread > 0, curves.spread, np.nan)
        observed, low, high = (np.array([curves.observed, *curves.band]) - curves.centre) / scale
        meaning = f"{100 * (1 - card.verdict.alpha):g} % global envelope"
        axes.fill_between(curves.time[thin], low[thin], high[thin], fc=LIGHT_GREY, label=meaning)
        _observed(axes, curves.time, observed)
        outside = (observed < low) | (observed > high)
        axes.plot(curves.time[outside], observed[outside], ".", c=RED, ms=3, label="outside")
        title = f"{label(name, longest=14)}, p ERL = {metric.erl_p_value:.2g}"
        _title(axes, title, metric.erl_p_value <= card.verdict.alpha)
        axes.locator_params(nbins=4)
    figure.supylabel("departure from the runs' mean (standard deviations)", fontsize="medium")
    _finish(figure, all_axes[-columns:], card)
    return figure


def _with_gaps(curves: Curves) -> Curves:
    """With a NaN in each long pause, so that no line is drawn where there are no data."""
    pauses = 1 + np.flatnonzero(np.diff(curves.time) > _PAUSE_STEPS * typical_step(curves.time))
    arrays: dict[str, Any] = {
        name: np.insert(values, pauses, np.nan, axis=-1) for name, values in vars(curves).items()
    }
    return Curves(**arrays)


def _thinned(curves: Curves) -> slice:
    return slice(None, None, len(curves.time) // _MAX_POINTS + 1)


def _observed(axes: Axes, time: np.ndarray, values: np.ndarray) -> None:
    marker = "." if len(time) < 70 or np.isnan(values).mean() > 0.1 else ""
    axes.plot(time, values, color=BLUE, lw=1.0, marker=marker, ms=4, label="observed")


def _title(axes: Axes, text: str, alarming: bool) -> None:
    # On the right, clear of the axis's power of ten. A fixed height spares a slow search.
    axes.set_title(text, color=RED if alarming else GREY, y=1.0, loc="right")


def _compress_start_up(axes: Axes, values: np.ndarray) -> None:
    """Go logarithmic away from zero if a start-up transient would flatten all that follows."""
    from matplotlib import ticker

    size = np.fmax.reduce(np.abs(values))
    size = size[size > 0]
    if len(size) and size.max() > _TRANSIENT * np.median(size):
        linear = 10 ** np.ceil(np.log10(np.quantile(size, 0.2)))
        axes.set_yscale("symlog", linthresh=linear)
        axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axes.yaxis.get_major_locator().set_params(numticks=8)
        axes.minorticks_off()
        axes.autoscale_view()


def _finish(figure: Figure, bottom_axes: Sequence[Axes], card: Scorecard) -> None:
    for axes in bottom_axes:
        axes.set_xlabel(label("time", card.time_unit))
    plotting.legend_above(figure)
