"""A design as a table of settings to run."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from validation._checks import check
from validation.design._analysis import Analysis
from validation.design._designs import MAX_POINTS, DesignName, d_optimal, make_design
from validation.design._factors import Factor, checked_factors, model_matrix
from validation.report import Page, Section, Table, Toned
from validation.report._terminal import as_text
from validation.tables import write_csv

_IMPORTANT_INDEX = 0.05


@dataclass(frozen=True, eq=False)
class Layout:
    """Where to run, and how often."""

    factors: Sequence[Factor]
    coordinates: np.ndarray
    """(point, factor), from 0 to 1 over each factor's range."""
    runs: np.ndarray
    """(point,): how many to make there."""

    def columns(self) -> dict[str, list[Any]]:
        """Factor -> its setting in each run. Add a column of results, and `analyse` that."""
        by_run = np.repeat(self.coordinates, self.runs, axis=0)
        return {
            f.name: list(map(f.value, at)) for f, at in zip(self.factors, by_run.T, strict=True)
        }

    def save(self, path: str | PathLike[str]) -> None:
        """Write `columns` as CSV."""
        write_csv(Path(path), *self._table())

    def _table(self) -> tuple[list[str], list[Any]]:
        columns = self.columns()
        return list(columns), list(zip(*columns.values(), strict=True))

    def __str__(self) -> str:
        headline = Toned(f"{self.runs.sum()} runs at {len(self.runs)} points", "plain")
        return as_text(Page("", headline, [], [Section("", [Table(*self._table())])]))


def layout(
    factors: Sequence[Factor],
    design: DesignName = "hybrid",
    points: int = 40,
    replicates: int = 1,
    seed: int = 0,
) -> Layout:
    """Choose the settings at which to run a simulation.

    Args:
        factors: What is varied, each in its own unit.
        design: One of the handbook's. `recommend` chooses one.
        points: For the designs that do not set their own size.
        replicates: Runs at each point; in a hybrid design, at one point in four.
        seed: For the designs that are random.

    Returns:
        The points, and the runs at each.

    Example:
        >>> from validation.design import Factor, layout
        >>> factors = [Factor("range_km", 500, 2000), Factor("mode", levels=("wide", "narrow"))]
        >>> layout(factors, "full_factorial").columns()["range_km"]
        [500.0, 500.0, 2000.0, 2000.0]
    """
    check("design", design, DesignName)
    check("points", points, int, at_least=1, at_most=MAX_POINTS)
    check("replicates", replicates, int, at_least=1)
    check("seed", seed, int, at_least=0)
    factors = checked_factors(factors)
    return Layout(factors, *make_design(design, factors, points, replicates, seed))


def next_tests(analyses: Sequence[Analysis], count: int = 12, seed: int = 0) -> Layout:
    """Propose live tests: D-optimal for every main effect, and for the curvature that matters.

    Args:
        analyses: Of one or more responses, on the same factors.
        count: How many tests. There are more if the main effects need them.
        seed: Of the search.

    Returns:
        One run at each point.

    Example:
        >>> from validation.design import analyse, next_tests
        >>> table = {"x": list(range(12)), "y": [x**2 + 1 for x in range(12)]}
        >>> next_tests([analyse(table, "y", ["x"])], count=3).columns()
        {'x': [0.0, 5.5, 11.0]}
    """
    check("the number of analyses", len(analyses), int, at_least=1)
    check("count", count, int, at_least=1, at_most=MAX_POINTS)
    factors = analyses[0].factors
    important = [
        factor
        for factor in factors
        if any(one.sensitivity[factor.name].total >= _IMPORTANT_INDEX for one in analyses)
    ]
    count = max(count, model_matrix(factors, np.zeros((1, len(factors)))).shape[1])
    chosen = d_optimal(factors, count, np.random.default_rng(seed), curved=important)
    return Layout(factors, chosen, np.ones(len(chosen), int))
