"""What `score` returns, and its form in scorecard.json."""

import math
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

import numpy as np

from validation._estimate import Acceptability, Estimate
from validation._files import plain

FORMAT_VERSION = 1

Result = Literal["consistent", "inconsistent", "inconclusive"]
Status = Literal["pass", "fail", "inconclusive", "constant"]
Direction = Literal[
    "high",
    "low",
    "more_spread",
    "less_spread",
    "more_correlated",
    "less_correlated",
    "more_periodic",
    "less_periodic",
    "heavier_tails",
    "lighter_tails",
    "more_missing",
    "less_missing",
    "coupling",
]
Cause = Literal[
    "target_rcs",
    "radar_sensitivity",
    "range_environment",
    "u_environment",
    "v_environment",
    "noise_level",
    "noise_shape",
    "periodic",
    "detection",
    "tracker",
    "unknown",
]


@dataclass(frozen=True)
class Verdict:
    """The answer for all metrics together."""

    result: Result
    method: Literal["binomial", "exact"]
    alpha: float
    p_value: float
    reason: str
    acceptability: Acceptability | None = None
    """Whether the mismatch is within the margins. None if there are none."""
    acceptability_reason: str | None = None

    @property
    def approximate(self) -> bool:
        """Whether α is only approximately the risk of rejecting a valid simulation."""
        return self.method != "exact"


@dataclass(frozen=True)
class Finding:
    """How and when the observation departs from the runs."""

    direction: Direction
    start: float
    end: float
    text: str
    relative_size: float = math.nan
    """The typical distance from the runs' mean, over the typical size of the runs' values."""
    throughout: bool = True
    """False if it is confined to the stretch from `start` to `end`."""


@dataclass(frozen=True)
class Diagnosis:
    cause: Cause
    evidence: str


@dataclass(frozen=True, eq=False)
class Curves:
    """What a metric's figures and finding need, however large the ensemble."""

    time: np.ndarray
    observed: np.ndarray
    observed_scores: np.ndarray
    examples: np.ndarray  # the first few runs
    centre: np.ndarray
    spread: np.ndarray
    bounds: tuple[np.ndarray, np.ndarray]
    band: tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class MetricScore:
    """One metric's row. The fields up to `thresholds` are TR-1134's; `status` is the verdict's."""

    rho: float
    n_outside: int
    n_samples: int
    tau: float
    n_independent: int
    thresholds: dict[str, float]
    p_value: float
    p_adjusted: float
    erl_p_value: float
    status: Status
    finding: Finding | None
    notes: tuple[str, ...]
    units: str
    long_name: str
    _curves: Curves = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        row = {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}
        return plain({**row, "finding": self.finding and asdict(self.finding)})


@dataclass(frozen=True, eq=False)
class Scorecard:
    """TR-1134's scorecard, with a verdict and a diagnosis beside it."""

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
                "margins": self.margins,
                "metrics": {name: metric.to_dict() for name, metric in self.metrics.items()},
                "not_scored": self.not_scored,
                "notes": self.notes,
                "tau_method": self.tau_method,
                "time_unit": self.time_unit,
            }
        )

    def __str__(self) -> str:
        from validation._report.scorecard_page import terminal_page
        from validation._report.terminal import as_text

        return as_text(terminal_page(self))

    def _repr_html_(self) -> str:
        from validation._report.html import as_html
        from validation._report.scorecard_page import notebook_page

        return as_html(notebook_page(self), fragment=True)
