"""A sweep's figures."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from experiments._sweeps.jobs import Job
from validation.report import plotting

ALPHA = "0.01"  # the threshold that is shown; the CSV has all three
_MAX_ROWS_DRAWN = 60
_MARKERS = "osD^v<>"


@plotting.drawn
def scorecards(jobs: Sequence[Job]) -> plotting.Figure:
    """A small scorecard for each job, one above the other."""
    shown = jobs[:_MAX_ROWS_DRAWN]
    names = list(dict.fromkeys(name for job in shown if job.card for name in job.card["metrics"]))
    width = max(len(names), 1)
    picture, (axes,) = plotting.panels(height_in=1.0 + 0.62 * len(shown))
    for row, job in enumerate(shown):
        base = -1.25 * row
        axes.axhline(base, color=plotting.GREY, lw=0.5)
        colour = {"consistent": plotting.GREEN, "inconclusive": plotting.ORANGE}.get(job.result)
        axes.text(width - 0.3, base + 0.4, job.result, color=colour or plotting.RED)
        if job.card:
            _draw_card(axes, [job.card["metrics"].get(name) for name in names], base)
    labels = ["\n".join(plotting.label(f"{k}={v}") for k, v in job.swept.items()) for job in shown]
    ticks = 0.5 - 1.25 * np.arange(len(shown))
    axes.set_yticks(ticks, [text or job.name for text, job in zip(labels, shown, strict=True)])
    axes.set_xticks(range(len(names)), map(plotting.label, names), rotation=90)
    more = f"; the first {len(shown)} jobs" if len(shown) < len(jobs) else ""
    axes.set_xlabel(f"each row runs from 0 to 100 % of samples outside the bounds{more}")
    axes.set(xlim=(-0.5, width - 0.4), ylim=(ticks[-1] - 0.55, 1.05))
    axes.grid(visible=False)
    plotting.legend_above(picture)
    return picture


def _draw_card(axes: plotting.Axes, metrics: list[dict[str, Any] | None], base: float) -> None:
    rho = np.array([m["rho"] if m else np.nan for m in metrics]) / 100
    threshold = np.array([m["thresholds"][ALPHA] if m else np.nan for m in metrics]) / 100
    position, over = np.arange(len(metrics)), rho > threshold
    for chosen, colour, label in (
        (~over, plotting.LIGHT_GREY, "ρ"),
        (over, "#3d454d", "ρ above its threshold"),
    ):
        if chosen.any():
            axes.bar(position[chosen], rho[chosen], 0.7, base, color=colour, label=label)
    edges = np.arange(len(metrics) + 1) - 0.5
    label = f"threshold, α = {ALPHA}"
    axes.stairs(base + threshold, edges, baseline=None, color=plotting.RED, zorder=3, label=label)


@plotting.drawn
def intervals(jobs: Sequence[Job], names: Sequence[str]) -> plotting.Figure:
    """Each estimate against the number of runs, for each setting of the other swept keys."""
    series = defaultdict(list)
    for job in sorted(jobs, key=lambda job: job.n_mc):
        series[", ".join(f"{k}={v}" for k, v in job.swept.items() if k != "n_mc")].append(job)
    figure, all_axes = plotting.panels(len(names), 3, 1.9)
    counts = sorted({job.n_mc for job in jobs})
    for axes, name in zip(all_axes, names, strict=True):
        for number, (others, own) in enumerate(series.items()):
            sized = {
                job.n_mc: job.estimates[name].readable() for job in own if name in job.estimates
            }
            if not sized:
                continue
            value, low, high = np.array([(e.value, e.low, e.high) for e in sized.values()]).T
            aside = 0.4 * ((number + 0.5) / len(series) - 0.5)
            place = np.searchsorted(counts, list(sized)) + aside
            look = {"color": f"C{number}", "marker": _MARKERS[number % len(_MARKERS)], "ms": 4}
            axes.vlines(place, low, high, color=look["color"])
            axes.plot(place, value, ls="", label=plotting.label(others), **look)
            axes.set_title(plotting.label(name, next(iter(sized.values())).unit))
        axes.set_xticks(range(len(counts)), [str(count) for count in counts])
    figure.supxlabel("runs", fontsize="medium")
    plotting.legend_above(figure)
    return figure
