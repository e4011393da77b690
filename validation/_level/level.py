"""What `level` returns."""

from dataclasses import asdict, dataclass, field
from typing import Any

from validation._files import plain
from validation._level.page import level_page
from validation._level.result import Family, LevelReferent
from validation.report import Page, Reportable


@dataclass(frozen=True)
class ValidationLevel(Reportable):
    """A level from 0 to 9 and its three parts, from the referent that supports the highest."""

    command = "level"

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
    excluded: list[str] = field(default_factory=list)
    """The combinations that are no part of the scope."""

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return plain(asdict(self))

    def page(self, pictures: bool = True) -> Page:
        return level_page(self, vars(self).get("_assessment"), pictures)
