"""A size with its interval, and how that stands to a margin."""

import math
from dataclasses import dataclass
from typing import Literal

Acceptability = Literal["within", "outside", "undecided"]
_SMALL_BELOW = {"sin": math.inf, "sin/s": math.inf, "rad": 0.5, "rad/s": 0.5, "s": 0.1}


def readable(size: float, unit: str) -> tuple[float, str]:
    """How an engineer would write a quantity: in msin, mrad, ms or km.

    Args:
        size: The largest magnitude among the numbers to be written.
        unit: Theirs.

    Returns:
        The factor for the numbers, and their unit after that.

    Example:
        >>> from validation.report import readable
        >>> readable(2e-4, "sin"), readable(30, "m")
        ((1000.0, 'msin'), (1.0, 'm'))
    """
    if unit in _SMALL_BELOW and size < _SMALL_BELOW[unit]:
        return 1e3, f"m{unit}"
    if unit in ("m", "m/s") and size >= 1e3:
        return 1e-3, f"k{unit}"
    return 1.0, unit


@dataclass(frozen=True)
class Estimate:
    """A quantity and its interval at the confidence 1 − α. NaN where the data give none."""

    name: str
    value: float
    low: float = math.nan
    high: float = math.nan
    unit: str = ""

    def readable(self) -> "Estimate":
        """The same in the unit that an engineer would write: msin, mrad, ms or km."""
        numbers = self.value, self.low, self.high
        size = max((abs(x) for x in numbers if math.isfinite(x)), default=0.0)
        factor, unit = readable(size, self.unit)
        return Estimate(self.name, factor * self.value, factor * self.low, factor * self.high, unit)


def acceptability_of(estimate: Estimate, low: float, high: float) -> Acceptability:
    """Whether the whole interval lies between `low` and `high`, or wholly beyond them."""
    if low <= estimate.low and estimate.high <= high:
        return "within"
    if estimate.low > high or estimate.high < low:
        return "outside"
    return "undecided"
