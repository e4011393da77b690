"""What `compare` returns, and its form in result.json."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from validation._estimate import Acceptability, Estimate
from validation._files import plain

Distribution = Literal["symmetric", "skewed", "binary"]
Design = Literal["univariate", "distributed", "designed"]
Size = Literal["small", "medium", "large"]
Method = Literal[
    "t",
    "ks",
    "ks1",
    "wilcoxon",
    "chi2",
    "fisher_combined",
    "combo",
    "fisher_exact",
    "regression",
    "emulation",
    "ise",
]
Result = Literal["different", "undetected", "inconclusive"]


@dataclass(frozen=True)
class MethodResult:
    """One test. `p_adjusted` allows for the other tests, and is NaN if this one has no vote."""

    method: Method
    name: str
    statistic: float
    p_value: float
    effect: Estimate
    assumptions: str
    details: dict[str, float] = field(default_factory=dict)
    p_adjusted: float = math.nan


@dataclass(frozen=True)
class Comparison:
    """Whether live and simulated results differ, by how much, and whether that is acceptable.

    `result` never says that they agree. Only `acceptability` can, and it needs a margin.
    Differences are live minus simulated, in the response's unit.
    """

    result: Result
    p_value: float
    alpha: float
    seed: int
    n_live: int
    n_sim: int
    distribution: Distribution
    design: Design
    size: Size
    reasons: list[str]
    tests: list[MethodResult]
    difference: Estimate
    by_condition: list[Estimate]
    intervals: dict[str, list[Estimate]]
    """For each source or simulated condition: confidence, prediction and tolerance intervals."""
    margin: float | None
    acceptability: Acceptability | None
    detectable: float
    """The mean difference that this much data would find four times in five."""
    power: float | None
    """The chance of finding a mean difference as large as the margin."""
    n_live_needed: int | None
    """For a power of 0.8, if the simulated rows grow in proportion."""
    tau: float | None
    """The correlation time, in time's unit or in rows, if the rows were thinned."""
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json: strict JSON, with None where a number is missing."""
        return plain(asdict(self))
