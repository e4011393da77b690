"""The parts of what `compare` returns."""

import math
from dataclasses import dataclass, field
from typing import Literal

from validation._estimate import Estimate

Distribution = Literal["symmetric", "skewed", "binary", "categorical"]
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
    "ad",
    "conditions",
    "binomial",
]
Result = Literal["different", "undetected", "inconclusive"]
Alternative = Literal["two-sided", "greater", "less"]
Unit = Literal["row", "run", "stretch"]
PLURALS = {"row": "rows", "run": "runs", "stretch": "stretches"}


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
