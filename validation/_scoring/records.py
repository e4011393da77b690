"""The parts of a scorecard."""

import math
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

import numpy as np

from validation._estimate import Acceptability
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
    """A likely cause, and what speaks for it."""

    cause: str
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
