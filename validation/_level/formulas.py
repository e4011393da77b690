"""Fidelity, authority, and the level that this project makes of them."""

import math
from typing import NamedTuple

from scipy import special

HIGHEST_LEVEL = 9
ENOUGH_TO_PROVE = 8  # independent rows
REFERENT_KINDS = {  # Table 1
    1: "expert judgement",
    2: "first principles",
    3: "subcomponent lab test",
    4: "component lab test",
    5: "lab-scale system test",
    6: "full-scale prototype test",
    7: "production hardware or software in the loop",
    8: "live system test",
    9: "operational data",
}


class Moments(NamedTuple):
    mean: float
    std: float

    def resolved(self, resolution: float) -> "Moments":
        """With s* of Eq. 1.3 in place of s."""
        return Moments(self.mean, math.hypot(self.std, resolution / math.sqrt(12)))


def accuracy(model: Moments, referent: Moments) -> float:
    """Eq. 1.1, or its limit for a referent without spread."""
    if referent.std == 0:
        return float(model.mean == referent.mean)
    bias = (model.mean - referent.mean) / referent.std
    return math.exp(-bias * bias / 2)


def variability(model: Moments, referent: Moments) -> float:
    """Eq. 1.2, or its limit for a side without spread."""
    if model.std == 0 or referent.std == 0:
        return float(model.std == referent.std)
    gap = model.std - referent.std
    return math.exp(-(gap / model.std) * (gap / referent.std))


def authority_weight(authority: int) -> float:
    """Eq. 2.2."""
    return math.exp(-(HIGHEST_LEVEL - authority) / 2)


def local_level(authority: int, fidelity: float, coverage: float) -> float:
    """The level whose weight is w·f (Eq. 2.1) times the coverage: Eq. 2.2, solved for i."""
    weight = authority_weight(authority) * fidelity * coverage
    return max(0.0, HIGHEST_LEVEL + 2 * math.log(weight)) if weight > 0 else 0.0


def unproven_levels(n_rows: float) -> float:
    """The cost of the bias that so few rows could hide, at 95 % confidence, if they are too few."""
    if round(n_rows, 6) >= ENOUGH_TO_PROVE:
        return 0.0
    return float(special.stdtrit(n_rows - 1, 0.95) ** 2 / n_rows)
