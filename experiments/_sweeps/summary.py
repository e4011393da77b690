"""A sweep as a page, a CSV table and a figure."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from experiments._directories import JOB_FAILED
from experiments._sweeps.jobs import Job, read_jobs
from validation.commands import write_atomically
from validation.report import (
    Bullets,
    Page,
    Picture,
    Reportable,
    Section,
    Table,
    Toned,
    plotting,
    tone_of,
)
from validation.tables import write_csv

_ALPHA = "0.01"  # the threshold that is shown; the CSV has all three
_MAX_ROWS_DRAWN = 60


@dataclass(frozen=True)
class Sweep(Reportable):
    """The jobs of a sweep, side by side."""

    command, file_name = "sweep", "sweep.csv"

    jobs: list[Job]

    def to_dict(self) -> dict[str, Any]:
        header, rows = _csv_table(self.jobs)
        return {"jobs": [dict(zip(header, row, strict=True)) for row in rows]}

    def page(self, pictures: bool = True) -> Page:
        page = _page(self.jobs)
        if not pictures:
            return page
        picture = Picture("sweep", _figure(self.jobs), "Each job's scorecard.")
        return replace(page, sections=[*page.sections, Section("", [picture])])

    def save(self, directory: str | PathLike[str]) -> Path:
        """Write sweep.png and sweep.csv. Gives the table's path."""
        write_atomically(Path(directory, "sweep.png"), _figure(self.jobs))
        write_csv(Path(directory, self.file_name), *_csv_table(self.jobs))
        return Path(directory, self.file_name)


def read_sweep(directory: str | PathLike[str]) -> Sweep:
    """Gather the jobs of a Hydra sweep.

    Args:
        directory: The sweep's.

    Returns:
        Each job's swept keys and its scorecard, or why it failed.

    Example:
        >>> import pathlib, experiments
        >>> card = experiments.Experiment().run("sweep/0", report=False)
        >>> pathlib.Path("sweep/0/.hydra").mkdir()
        >>> size = pathlib.Path("sweep/0/.hydra/overrides.yaml").write_text("[n_mc=10]")
        >>> [job.result for job in experiments.read_sweep("sweep").jobs]
        ['consistent']
    """
    return Sweep(read_jobs(Path(directory)))


def report_on(directory: Path) -> int:
    """What the commands do. Gives a non-zero exit code if any job failed."""
    sweep = read_sweep(directory)
    table = sweep.save(directory)
    sweep.show()
    print(f"Results: {table} and sweep.png")
    return JOB_FAILED if any(job.card is None for job in sweep.jobs) else 0


def _worst(card: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The metric whose ρ is furthest above its threshold, or nearest to it."""
    return max(card["metrics"].items(), key=lambda m: m[1]["rho"] - m[1]["thresholds"][_ALPHA])


def _cause(card: dict[str, Any]) -> str | None:
    return card["diagnosis"][0]["cause"] if card["diagnosis"] else None


def _page(jobs: Sequence[Job]) -> Page:
    header = ["job", *jobs[0].swept, "verdict", "method", "p", "worst", "ρ", "γ .01", "cause"]
    rows = []
    for job in jobs:
        details: list[object] = [None] * 6
        if job.card:
            verdict, (name, metric) = job.card["verdict"], _worst(job.card)
            worst = name, metric["rho"], metric["thresholds"][_ALPHA]
            details = [verdict["method"], verdict["p_value"], *worst, _cause(job.card)]
        result = Toned(job.result, tone_of(job.result) if job.card else "bad")
        rows.append([job.name, *job.swept.values(), result, *details])
    failures = Bullets([f"Job {job.name} failed: {job.error}" for job in jobs if not job.card])
    counts = ", ".join(f"{n} {result}" for result, n in Counter(j.result for j in jobs).items())
    headline = Toned(f"Sweep: {counts}", "bad" if failures.items else "plain")
    return Page("Sweep", headline, [], [Section("", [Table(header, rows), failures])])


def _csv_table(jobs: Sequence[Job]) -> tuple[list[str], list[list[object]]]:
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
def _figure(jobs: Sequence[Job]) -> plotting.Figure:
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
