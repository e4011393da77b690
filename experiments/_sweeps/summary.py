"""A sweep as a page, a CSV table and a figure."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from experiments._sweeps.jobs import Job
from validation._report import plotting
from validation._report.page import Bullets, Page, Section, Table, Toned
from validation._report.scorecard_page import TONES

_ALPHA = "0.01"  # the threshold that is shown; the CSV has all three
_MAX_ROWS_DRAWN = 60


def _worst(card: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The metric whose ρ is furthest above its threshold, or nearest to it."""
    return max(card["metrics"].items(), key=lambda m: m[1]["rho"] - m[1]["thresholds"][_ALPHA])


def _cause(card: dict[str, Any]) -> str | None:
    return card["diagnosis"][0]["cause"] if card["diagnosis"] else None


def page(jobs: Sequence[Job]) -> Page:
    header = ["job", *jobs[0].swept, "verdict", "method", "p", "worst", "ρ", "γ .01", "cause"]
    rows = []
    for job in jobs:
        details: list[object] = [None] * 6
        if job.card:
            verdict, (name, metric) = job.card["verdict"], _worst(job.card)
            worst = name, metric["rho"], metric["thresholds"][_ALPHA]
            details = [verdict["method"], verdict["p_value"], *worst, _cause(job.card)]
        result = Toned(job.result, TONES.get(job.result, "bad"))
        rows.append([job.name, *job.swept.values(), result, *details])
    failures = Bullets([f"Job {job.name} failed: {job.error}" for job in jobs if not job.card])
    counts = ", ".join(f"{n} {result}" for result, n in Counter(j.result for j in jobs).items())
    headline = Toned(f"Sweep: {counts}", "bad" if failures.items else "plain")
    return Page("Sweep", headline, [], [Section("", [Table(header, rows), failures])])


def csv_table(jobs: Sequence[Job]) -> tuple[list[str], list[list[object]]]:
    """A row for each job, with each metric's ρ and thresholds."""
    records = []
    for job in jobs:
        record: dict[str, object] = {"job": job.name, **job.swept, "verdict": job.result}
        record.update(method=None, p_value=None, cause=None, error=job.error)
        if job.card:
            verdict = job.card["verdict"]
            record.update(method=verdict["method"], p_value=verdict["p_value"])
            record["cause"] = _cause(job.card)
            for name, metric in job.card["metrics"].items():
                record[f"{name}_rho"] = metric["rho"]
                record.update({f"{name}_threshold_{a}": t for a, t in metric["thresholds"].items()})
        records.append(record)
    header = list(dict.fromkeys(key for record in records for key in record))
    return header, [[record.get(key) for key in header] for record in records]


@plotting.drawn
def figure(jobs: Sequence[Job]) -> plotting.Figure:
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
    threshold = np.array([m["thresholds"][_ALPHA] if m else np.nan for m in metrics]) / 100
    position, over = np.arange(len(metrics)), rho > threshold
    for chosen, colour, label in (
        (~over, plotting.LIGHT_GREY, "ρ"),
        (over, "#3d454d", "ρ above its threshold"),
    ):
        if chosen.any():
            axes.bar(position[chosen], rho[chosen], 0.7, base, color=colour, label=label)
    edges = np.arange(len(metrics) + 1) - 0.5
    label = f"threshold, α = {_ALPHA}"
    axes.stairs(base + threshold, edges, baseline=None, color=plotting.RED, zorder=3, label=label)
