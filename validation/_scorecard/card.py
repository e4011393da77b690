"""What `score` returns, and its form in scorecard.json."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from validation._errors import InputError
from validation._estimate import Estimate
from validation._files import plain
from validation._scorecard import page, plots
from validation._scoring.records import FORMAT_VERSION, Diagnosis, MetricScore, Verdict
from validation.report import Page, Picture, Reportable
from validation.report._html import as_html


@dataclass(frozen=True, eq=False)
class Scorecard(Reportable):
    """TR-1134's scorecard, with a verdict and a diagnosis beside it."""

    command, file_name = "score", "scorecard.json"

    n_mc: int
    p: float
    verdict: Verdict
    metrics: dict[str, MetricScore]
    diagnosis: tuple[Diagnosis, ...]
    not_scored: dict[str, str]
    """Metric -> why it was left out."""
    notes: tuple[str, ...]
    tau_method: str
    time_unit: str
    estimates: dict[str, Estimate] = field(default_factory=dict)
    """Observed against simulated, each with its interval at the confidence 1 − α."""
    margins: dict[str, float] = field(default_factory=dict)
    conditions: dict[str, str] = field(default_factory=dict, repr=False)
    """What the files said of how they were made, for the report."""
    diverged_runs: int | None = None
    """How many of a tracker's runs end far outside their own covariance."""
    geometry: dict[str, np.ndarray] = field(default_factory=dict, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The content of scorecard.json: strict JSON, with None where a number is missing."""
        return plain(
            {
                "format_version": FORMAT_VERSION,
                "n_mc": self.n_mc,
                "p": self.p,
                "verdict": {**asdict(self.verdict), "approximate": self.verdict.approximate},
                "diagnosis": [asdict(entry) for entry in self.diagnosis],
                "estimates": {
                    name: {"value": e.value, "low": e.low, "high": e.high, "unit": e.unit}
                    for name, e in self.estimates.items()
                },
                "diverged_runs": self.diverged_runs,
                "margins": self.margins,
                "metrics": {name: metric.to_dict() for name, metric in self.metrics.items()},
                "not_scored": self.not_scored,
                "notes": self.notes,
                "tau_method": self.tau_method,
                "time_unit": self.time_unit,
            }
        )

    def page(self, pictures: bool = True) -> Page:
        return page.report_page(self) if pictures else page.terminal_page(self)

    def draw(self, metrics: Sequence[str] = (), relative: bool = False) -> Picture:
        """These metrics against time, less the observation if `relative`; or else every bar."""
        if unknown := [name for name in metrics if name not in self.metrics]:
            raise InputError(f"{unknown[0]!r} is not among {', '.join(self.metrics)}")
        return plots.series(self, metrics, relative) if metrics else plots.bars(self)

    def _document(self) -> dict[str, Any]:
        return self.to_dict()

    def _repr_html_(self) -> str:
        return as_html(page.notebook_page(self), fragment=True)
