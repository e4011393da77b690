"""A size with its interval, and how that stands to a margin."""

import math
from dataclasses import dataclass
from typing import Literal

Acceptability = Literal["within", "outside", "undecided"]


@dataclass(frozen=True)
class Estimate:
    """A quantity and its interval at the confidence 1 − α. NaN where the data give none."""

    name: str
    value: float
    low: float = math.nan
    high: float = math.nan
    unit: str = ""


def acceptability_of(estimate: Estimate, low: float, high: float) -> Acceptability:
    """Whether the whole interval lies between `low` and `high`, or wholly beyond them."""
    if low <= estimate.low and estimate.high <= high:
        return "within"
    if estimate.low > high or estimate.high < low:
        return "outside"
    return "undecided"
