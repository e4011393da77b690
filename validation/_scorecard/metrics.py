"""Every metric: its bar, its row, and the charts that these open."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from validation import _radar
from validation._estimate import readable
from validation._scoring.correlation_time import typical_step
from validation._scoring.records import Curves, MetricScore
from validation._units import unit_of_difference
from validation.report._charts import Band, Bar, Bars, Chart, Trace
from validation.report._page import Block, Columns, Row, Rows, Toned, tone_of
from validation.report.plotting import label

if TYPE_CHECKING:
    from validation._scorecard.card import Scorecard

MOST_BARS = 60
_MOST_CHARTED = 400  # metrics, at some 30 kB each
_RUNS_DRAWN = 4
_PAUSE_STEPS = 20


def worst_first(card: Scorecard) -> list[str]:
    return sorted(card.metrics, key=lambda n: (card.metrics[n].p_adjusted, -card.metrics[n].rho))


def worst(card: Scorecard, count: int) -> list[str]:
    """The `count` worst metrics, in the scorecard's order."""
    chosen = set(worst_first(card)[:count])
    return [name for name in card.metrics if name in chosen]


def omitted(card: Scorecard, shown: list[str]) -> str:
    return f" The {len(shown)} worst are shown." if len(shown) < len(card.metrics) else ""


def _anchors(card: Scorecard) -> dict[str, str]:
    return {name: f"metric-{number}" for number, name in enumerate(card.metrics, start=1)}


def bars(card: Scorecard) -> Bars:
    names, anchors = worst(card, MOST_BARS), _anchors(card)
    shown = {name: card.metrics[name] for name in names}
    caption = (
        "The percentage of observed samples outside the runs' bounds, ρ, against TR-1134's"
        " thresholds. A low bar can fail too, as when the runs spread more than the observation"
        " does. A question mark is inconclusive. A bar opens its metric."
    )
    return Bars(
        [Bar(n, m.rho, [*m.thresholds.values()], m.status, anchors[n]) for n, m in shown.items()],
        [f"threshold, α = {alpha}" for alpha in shown[names[0]].thresholds],
        caption + omitted(card, names),
    )


def rows(card: Scorecard) -> Rows:
    anchors, charted = _anchors(card), set(worst(card, _MOST_CHARTED))
    groups = {
        title: [_row(card, name, anchors[name], name in charted) for name in names]
        for title, names in _radar.grouped(card.metrics).items()
    }
    caption = (
        "The thresholds γ are percentages, for three risks; a starred one is exceeded, and one of"
        f" 100 cannot be. The correlation time τ is in {card.time_unit or 'units of time'}, and"
        " leaves N_i independent samples. The status follows p adj, which allows for testing every"
        " metric. p ERL is that of the metric's global envelope alone."
    )
    header = ["γ .01", "γ .05", "γ .1", "τ", "N_i", "p", "p adj", "p ERL"]
    return Rows(groups, "outside", header, caption)


def _row(card: Scorecard, name: str, anchor: str, is_charted: bool) -> Row:
    metric = card.metrics[name]
    sentences = [*([metric.finding.text] if metric.finding else []), *metric.notes]
    blocks: list[Block] = [" ".join(sentences)] if sentences else []
    if is_charted:
        blocks.append(Columns([[chart(card, name, relative)] for relative in (False, True)]))
    else:
        blocks.append(f"Only the {_MOST_CHARTED} worst are drawn here. Scorecard.draw draws any.")
    status = Toned(metric.status, tone_of(metric.status))
    return Row(
        anchor, name, metric.long_name, f"{metric.rho:.1f} %", status, _statistics(metric), blocks
    )


def _statistics(metric: MetricScore) -> list[object]:
    thresholds = [
        Toned(f"{value:.3g}*", "warn") if metric.rho > value else value
        for value in metric.thresholds.values()
    ]
    p_values = metric.p_value, metric.p_adjusted, metric.erl_p_value
    return [*thresholds, metric.tau, metric.n_independent, *p_values]


def chart(card: Scorecard, name: str, relative: bool) -> Chart:
    """The observation on the runs' bounds. TR-1134's `relative` form subtracts it from all."""
    metric = card.metrics[name]
    curves = with_pauses(metric._curves)
    origin = curves.observed if relative else 0.0
    low, high = np.array(curves.bounds) - origin
    traces = [*_references(card, name, curves.time), Trace("observed", curves.observed)]
    if relative:
        runs = Trace("a few runs", curves.examples[:_RUNS_DRAWN] - origin, "run")
        traces = [runs, Trace("observed", curves.observed - origin)]
    sizes = np.fmax.reduce(np.abs([low, high, traces[-1].values]))
    factor, unit = readable(np.median(np.nan_to_num(sizes)), metric.units)
    return Chart(
        curves.time,
        label("time", card.time_unit),
        label(f"{name} − observed", unit_of_difference(unit), 80)
        if relative
        else label(name, unit, 80),
        [trace._replace(values=factor * trace.values) for trace in traces],
        Band(f"bounds of {card.n_mc} runs", factor * low, factor * high),
        (metric.finding.start, metric.finding.end) if metric.finding else None,
        (curves.observed < curves.bounds[0]) | (curves.observed > curves.bounds[1]),
    )


def _references(card: Scorecard, name: str, time: np.ndarray) -> list[Trace]:
    """An error's reported sigma, and the least that any tracker could have."""
    traces = []
    sigma = card.metrics.get(_radar.SIGMA_OF.get(name, ""))
    if sigma and sigma.units == card.metrics[name].units:
        size = np.interp(time, sigma._curves.time, sigma._curves.observed, np.nan, np.nan)
        is_length = name in ("pe", "ve")
        values = size if is_length else np.array([size, -size])
        traces.append(Trace("reported sigma", values, "sigma"))
    if (bound := card.geometry.get(f"{name}_bound")) is not None:
        least = np.interp(time, card.geometry["time"], bound)
        traces.append(Trace("Cramér–Rao bound", least, "limit"))
    return traces


def with_pauses(curves: Curves) -> Curves:
    """With a NaN in each long pause, so that no line is drawn where there are no data."""
    pauses = 1 + np.flatnonzero(np.diff(curves.time) > _PAUSE_STEPS * typical_step(curves.time))
    arrays: dict[str, Any] = {
        name: np.insert(values, pauses, np.nan, axis=-1) for name, values in vars(curves).items()
    }
    return Curves(**arrays)
