"""What `level` returns."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from validation._files import plain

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


@dataclass(frozen=True)
class ValidationLevel:
    """A level from 0 to 9 and its three parts, from the referent that supports the highest."""

    level: float
    fidelity: float
    authority: int
    coverage: float
    referent: str
    referents: list[LevelReferent]
    distribution: Family
    scope: dict[str, str]
    caveats: list[str]
    """Reasons to take the level as provisional."""
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return plain(asdict(self))
