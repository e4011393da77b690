"""What the tests work on, and how each gets its p-value."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from validation._compare import effects
from validation._compare.difference import Difference
from validation._compare.reference import Reference
from validation._compare.request import CompareRequest
from validation._compare.result import Distribution, MethodResult
from validation._compare.shuffles import Shuffles, extremity, share_as_large
from validation._compare.statistics import Scores, Statistic, remoteness
from validation._compare.units import Units
from validation._estimate import Estimate
from validation._rows.samples import Samples


class Trial(NamedTuple):
    result: MethodResult
    shuffled: np.ndarray | None = None
    """(statistic, shuffle), if the p-value came from the shuffles."""
    votes: bool = True


@dataclass(frozen=True, eq=False)
class ComparedUnits:
    reference: Reference
    units: Units
    parts: dict[str, np.ndarray]
    """The response by the name of its mean: one part, or one for each category or axis."""
    distribution: Distribution
    request: CompareRequest

    @property
    def samples(self) -> Samples:
        return self.reference.samples

    @property
    def is_plain(self) -> bool:
        """Whether these are two samples of independent rows, as the textbooks' tests assume."""
        return self.units.kind == "row" and not self.samples.factors

    @property
    def is_exact(self) -> bool:
        """Whether the shuffles can decide. If not, the intervals of the means do."""
        if self.reference.stated is not None or self.shuffles.bridged:
            return False
        enough = self.shuffles.could_reject or self.units.kind == "row"
        return enough and self.shuffles.use_most_rows

    @cached_property
    def differences(self) -> dict[str, Difference]:
        return {name: Difference(y, self.reference, self.units) for name, y in self.parts.items()}

    @cached_property
    def largest(self) -> str:
        """The part that differs most."""
        return max(self.parts, key=lambda name: abs(self.differences[name].overall.value[0]))

    @cached_property
    def difference(self) -> Estimate:
        part, alpha = self.differences[self.largest], self.request.alpha
        name = f"difference in {self.largest}"
        if part.is_share and self.is_plain and self.reference.stated is None:
            live = self.samples.live
            counts, totals = [part.values @ live, part.values @ ~live], [live.sum(), (~live).sum()]
            return effects.share_difference(name, np.array(counts), np.array(totals), alpha)
        return part.estimates([name], part.overall, alpha)[0]

    @cached_property
    def mean_p(self) -> float:
        """The cautious p-value of the overall difference, in any part."""
        alternative = self.request.alternative
        return least([d.overall.cautious_p(alternative) for d in self.differences.values()])

    @cached_property
    def cells_p(self) -> float:
        """The cautious, two-sided p-value of the difference in any cell of any part."""
        return least([part.cells.cautious_p() for part in self.differences.values()])

    @cached_property
    def shuffles(self) -> Shuffles:
        return Shuffles(self.reference, self.units, self.request.alpha, self.request.seed)

    @cached_property
    def scores(self) -> list[Scores]:
        """Of each part; in logs if the response is skewed."""
        tested = (np.log(y) if self.distribution == "skewed" else y for y in self.parts.values())
        return [Scores(values, self.reference, self.shuffles) for values in tested]

    @cached_property
    def rows(self) -> Scores:
        """One number for each row: the response, or how remote a two-dimensional miss is."""
        if self.samples.second is None:
            return self.scores[0]
        first, second = self.scores
        return Scores(remoteness(first, second, len(self.samples)), None, self.shuffles)

    def directed(self, results: np.ndarray) -> np.ndarray:
        """Of a statistic's last axis, for live above and below, the one that the user asked for."""
        sides = {"greater": results[..., 0], "less": results[..., 1]}
        return sides.get(self.request.alternative, results.max(axis=-1))

    def shuffled(self, statistic: Statistic) -> np.ndarray:
        return self.directed(self.rows.results(statistic))

    def trial(
        self, result: MethodResult, shuffled: np.ndarray, cautious_p: float | None = None
    ) -> Trial:
        """With the shuffles' p-value, or `cautious_p` where those cannot decide."""
        shuffled = np.atleast_2d(shuffled)
        p_value = float(share_as_large(extremity(shuffled))[0])
        if self.is_exact:
            how = f"The p-value comes from shuffling the source labels of like {self.units.plural}."
        elif cautious_p is not None:
            p_value, how = cautious_p, "The p-value is a cautious one, from the means' intervals."
        else:
            p_value = p_value if self.shuffles.use_most_rows else math.nan
            how = "The sources have too little in common for its p-value to count."
        result = replace(result, p_value=p_value, assumptions=f"{result.assumptions} {how}".strip())
        if self.is_exact:
            return Trial(result, shuffled)
        return Trial(result, votes=cautious_p is not None)

    def named(self, name: str) -> str:
        return f"{name}, scaled" if self.samples.factors else name


def least(p_values: list[np.ndarray]) -> float:
    """The smallest, with Bonferroni's adjustment. NaN if there is none."""
    known = np.concatenate(p_values)
    known = known[~np.isnan(known)]
    return min(1.0, float(known.min()) * len(known)) if len(known) else math.nan
