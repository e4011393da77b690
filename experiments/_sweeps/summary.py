"""A sweep as a page, a CSV table and a figure."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from experiments._directories import JOB_FAILED
from experiments._sweeps import plots
from experiments._sweeps.jobs import Job, read_jobs
from validation import likeliest_cause
from validation.commands import write_atomically
from validation.report import (
    Bullets,
    Page,
    Picture,
    Reportable,
    Section,
    Table,
    Toned,
    tone_of,
)
from validation.tables import write_csv

_LEADING, _MOST_ESTIMATES = ("rcs_db", "range_bias"), 12
_NARROWING = (
    "More runs narrow the estimates' intervals only until the one pass's own noise sets their"
    " width. Beyond that it takes a longer pass."
)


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
        drawn = [Picture("sweep", plots.scorecards(self.jobs), "Each job's scorecard.")]
        if names := _narrowing(self.jobs):
            scored = [job for job in self.jobs if job.card]
            drawn.insert(0, Picture("intervals", plots.intervals(scored, names), _NARROWING))
        return replace(page, sections=[*page.sections, Section("", drawn)])

    def save(self, directory: str | PathLike[str]) -> Path:
        """Write report.html, sweep.png and sweep.csv. Gives the table's path."""
        page = self.page()
        self._write_report(page, directory)
        write_atomically(Path(directory, "sweep.png"), page.pictures[-1].png)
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
    print(f"Results: {table} and report.html")
    return JOB_FAILED if any(job.card is None for job in sweep.jobs) else 0


def _narrowing(jobs: Sequence[Job]) -> list[str]:
    """The estimates to follow, if the sweep is over the number of runs."""
    if "n_mc" not in jobs[0].swept:
        return []
    names = dict.fromkeys(name for job in jobs for name in job.estimates)
    return [name for name in names if not name.endswith("_tau_s")][:_MOST_ESTIMATES]


def _half_width(job: Job, name: str) -> str | None:
    if name not in job.estimates:
        return None
    estimate = job.estimates[name].readable()
    unit = "" if estimate.unit == "1" else estimate.unit
    return f"±{(estimate.high - estimate.low) / 2:.3g} {unit}".strip()


def _page(jobs: Sequence[Job]) -> Page:
    names = _narrowing(jobs)
    widths = [name for name in _LEADING if name in names] or names[:1]
    header = ["job", *jobs[0].swept, "verdict", "p", "cause", *widths]
    rows = []
    for job in jobs:
        details: list[object] = [None, None]
        if job.card:
            verdict = job.card["verdict"]
            about = "" if verdict["method"] == "exact" else "≈ "
            details = [f"{about}{verdict['p_value']:.3g}", likeliest_cause(job.card)]
        result = Toned(job.result, tone_of(job.result) if job.card else "bad")
        row = [job.name, *job.swept.values(), result, *details]
        rows.append([*row, *(_half_width(job, name) for name in widths)])
    failures = Bullets([f"Job {job.name} failed: {job.error}" for job in jobs if not job.card])
    counts = ", ".join(f"{n} {result}" for result, n in Counter(j.result for j in jobs).items())
    headline = Toned(f"Sweep: {counts}", "bad" if failures.items else "plain")
    return Page(
        "Sweep",
        headline,
        [_NARROWING] if widths else [],
        [Section("", [Table(header, rows), failures])],
    )


def _csv_table(jobs: Sequence[Job]) -> tuple[list[str], list[list[object]]]:
    """A row for each job, with each metric's ρ and thresholds, and the estimates."""
    records = []
    for job in jobs:
        record: dict[str, object] = {"job": job.name, **job.swept, "verdict": job.result}
        record.update(method=None, p_value=None, cause=None, error=job.error)
        if job.card:
            verdict = job.card["verdict"]
            record.update(method=verdict["method"], p_value=verdict["p_value"])
            record["cause"] = next((one["cause"] for one in job.card["diagnosis"]), None)
            for name, metric in job.card["metrics"].items():
                record[f"{name}_rho"] = metric["rho"]
                record.update({f"{name}_threshold_{a}": t for a, t in metric["thresholds"].items()})
        for name, estimate in job.estimates.items():
            record |= {f"{name}_{end}": getattr(estimate, end) for end in ("value", "low", "high")}
        records.append(record)
    header = list(dict.fromkeys(key for record in records for key in record))
    return header, [[record.get(key) for key in header] for record in records]
