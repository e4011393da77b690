"""What `compare` returns, and its form in result.json."""

from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from validation._compare.evidence import ComparedUnits
from validation._compare.page import comparison_page
from validation._compare.result import (
    Alternative,
    Design,
    Distribution,
    MethodResult,
    Result,
    Size,
    Unit,
)
from validation._compare.series_error import RunSeries
from validation._estimate import Acceptability, Estimate
from validation._files import plain
from validation.report import Page, Reportable


@dataclass(frozen=True)
class Comparison(Reportable):
    """Whether live and simulated results differ, by how much, and whether that is acceptable.

    `result` never says that they agree. Only `acceptability` can, and it needs a margin.
    Differences are of means, live minus simulated, in the response's unit.
    """

    command = "compare"

    result: Result
    p_value: float
    alpha: float
    seed: int
    n_live: int
    n_sim: int
    """These two count the independent units: rows, runs or stretches, as `unit` says."""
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
    """The correlation time, in time's unit or in rows, if the units are stretches of a series."""
    notes: list[str]
    checks: list[MethodResult] = field(default_factory=list)
    """Tests of what those in `tests` cannot see. They vote too."""
    doubts: list[str] = field(default_factory=list)
    """Why the data cannot tell, where it cannot."""
    unit: Unit = "row"
    rows_live: int = 0
    rows_sim: int = 0
    p_tails: list[float] = field(default_factory=list)
    """Of the live rows that Fisher's combined test used, in the table's order."""
    alternative: Alternative = "two-sided"
    against: str | None = None
    """The stated value or distribution that stood in for the simulation."""

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json: strict JSON, with None where a number is missing."""
        return plain(asdict(self))

    def page(self, pictures: bool = True) -> Page:
        return comparison_page(vars(self).get("_data", ComparedData(self)), pictures)


class ComparedData(NamedTuple):
    """A comparison, and the data that its figures show. Without evidence, nothing was compared."""

    comparison: Comparison
    evidence: ComparedUnits | None = None
    curves: RunSeries | None = None
    response: str = "response"

    def result(self) -> Comparison:
        """The comparison, able to draw itself. Its data are no field, so `asdict` skips them."""
        vars(self.comparison)["_data"] = self
        return self.comparison
