"""The parts of what `level` returns."""

from dataclasses import dataclass
from typing import Literal

Family = Literal["normal", "binomial", "weibull"]


@dataclass(frozen=True)
class LevelRegion:
    """A part of the scope, in which the model is held against the referent.

    The standard deviations include the resolution. Where there are several conditions, they are
    of the departures from the model's mean in each.
    """

    where: str
    share: float
    """Of the scope: the part that is nearer to this region's rows than to any other's."""
    n_conditions: int
    n_independent: float
    model_mean: float
    model_std: float
    referent_mean: float
    referent_std: float
    accuracy: float
    variability: float
    fidelity: float
    powers: dict[str, float]
    """How much of each lesser referent was pooled in, from 0 to 1."""
    bias_scatter: float = 0.0
    """The standard deviation of the bias between the conditions, which lowers the accuracy."""


@dataclass(frozen=True)
class LevelReferent:
    """The level that one referent supports, helped by those below it."""

    name: str
    authority: int
    weight: float
    n_rows: int
    n_independent: int
    level: float
    fidelity: float
    coverage: float
    volume: float
    density: float
    zero_volume_reasons: list[str]
    regions: list[LevelRegion]
    n_effective: float = 0.0
    """What the independent rows are worth when each counts by its share of the scope."""
