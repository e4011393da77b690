"""What a designed study says about one response."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import chdtri

from validation._errors import InputError
from validation._extras import optional
from validation._scoring.pool import as_numbers
from validation.design._emulators import TRAINERS, CrossValidation, Emulator, cross_validate
from validation.design._factors import Factor
from validation.design._page import analysis_page
from validation.design._results import Results, columns_of, factors_of, points_of
from validation.report import Page, Reportable

MIN_POINTS = 4
_SOBOL_SAMPLES = 1024


@dataclass(frozen=True)
class Variation:
    """Monte Carlo variation: the pooled spread of replicates."""

    sigma: float
    interval: tuple[float, float]
    share_of_variance: float


@dataclass(frozen=True)
class Sensitivity:
    """Sobol indices, each with the half-width of its 95 % interval from the sampling."""

    first: float
    first_error: float
    total: float
    total_error: float


@dataclass(frozen=True, eq=False)
class Analysis(Reportable):
    """What one response depends on. The arrays are of its logarithm if `log`."""

    command = "analyse"

    name: str
    unit: str
    factors: Sequence[Factor]
    points: np.ndarray
    response: np.ndarray
    log: bool
    variation: Variation | None
    checks: dict[str, CrossValidation]
    best: str
    emulator: Emulator
    sensitivity: dict[str, Sensitivity]

    def predict(self, table: Results) -> np.ndarray:
        """(row, 3): the response at a table's settings, and a 95 % interval for one new run."""
        mean, reach = self.emulator(points_of(table, self.factors))
        return self.in_units(np.column_stack([mean, mean - reach, mean + reach]))

    def page(self, pictures: bool = True) -> Page:
        return analysis_page(self, pictures)

    def in_units(self, values: np.ndarray) -> np.ndarray:
        return np.exp(values) if self.log else values

    def to_dict(self) -> dict[str, Any]:
        checks = {
            name: {"rmse": c.rmse, "r_squared": c.r_squared, "coverage": c.coverage}
            for name, c in self.checks.items()
        }
        return {
            "log": self.log,
            "runs": len(self.response),
            "monte_carlo_variation": self.variation and vars(self.variation),
            "emulators": checks,
            "best_emulator": self.best,
            "sobol": {name: vars(indices) for name, indices in self.sensitivity.items()},
        }


def analyse(
    table: Results,
    response: str,
    factors: Sequence[Factor | str],
    log: bool = False,
    unit: str = "",
) -> Analysis:
    """Fit emulators to a table of runs, cross-validate them, and give the Sobol indices.

    Args:
        table: Columns by name, or a file, with a row for each run.
        response: The column of results. Runs without one are left out.
        factors: A bare name takes the range, or the levels, that its column has.
        log: Whether to work on the response's logarithm, if it is always above 0.
        unit: The response's, for the figures.

    Returns:
        The better emulator, how well it predicts, and each factor's share of the variance.

    Example:
        >>> from validation.design import Factor, analyse, layout
        >>> table = layout([Factor("a", 0, 1), Factor("b", 0, 1)], points=12).columns()
        >>> table["y"] = [3 * a + b for a, b in zip(table["a"], table["b"])]
        >>> round(analyse(table, "y", ["a", "b"]).sensitivity["a"].total, 1)
        0.9
    """
    spanned = factors_of(table, factors)
    values = columns_of(table, [response, spanned[0].name])[0]
    return _analysed(
        response, unit, spanned, points_of(table, spanned), as_numbers(values, response), log
    )


def _analysed(
    name: str,
    unit: str,
    factors: Sequence[Factor],
    points: np.ndarray,
    values: np.ndarray,
    log: bool,
) -> Analysis:
    usable = np.isfinite(values)
    points, values = points[usable], values[usable]
    if (count := len(np.unique(points, axis=0))) < MIN_POINTS:
        raise InputError(f"{name} has values at {count} points; an emulator needs {MIN_POINTS}")
    if np.ptp(values) <= 1e-9 * np.abs(values).max():
        raise InputError(f"{name} is the same in every run, so there is nothing to analyse")
    log = log and bool((values > 0).all())
    response = np.log(values) if log else values
    checks = {n: cross_validate(train, factors, points, response) for n, train in TRAINERS.items()}
    best = min(checks, key=lambda kind: checks[kind].rmse)
    emulator = TRAINERS[best](factors, points, response)
    sensitivity = sobol_indices(factors, lambda at: emulator(at)[0])
    variation = monte_carlo_variation(points, response)
    return Analysis(
        name, unit, factors, points, response, log, variation, checks, best, emulator, sensitivity
    )


def monte_carlo_variation(points: np.ndarray, response: np.ndarray) -> Variation | None:
    """None without replicates."""
    distinct, which = np.unique(points, axis=0, return_inverse=True)
    dof = len(points) - len(distinct)
    if not dof:
        return None
    means = np.bincount(which, response) / np.bincount(which)
    squares = float(((response - means[which]) ** 2).sum())
    low, high = np.sqrt(squares / chdtri(dof, [0.025, 0.975]))
    share = min(1.0, squares / dof / response.var(ddof=1))
    return Variation((squares / dof) ** 0.5, (float(low), float(high)), float(share))


def sobol_indices(
    factors: Sequence[Factor], function: Callable[[np.ndarray], np.ndarray]
) -> dict[str, Sensitivity]:
    """For factors that are independent, and uniform on their own scales."""
    sampler, analyser = (optional(f"SALib.{part}.sobol", "stats") for part in ("sample", "analyze"))
    names = [factor.name for factor in factors]
    problem = {"num_vars": len(names), "names": names, "bounds": [[0, 1]] * len(names)}
    samples = sampler.sample(problem, _SOBOL_SAMPLES, calc_second_order=False, seed=1)
    found = analyser.analyze(problem, function(samples), calc_second_order=False, seed=1)
    rows = np.column_stack([found[key] for key in ("S1", "S1_conf", "ST", "ST_conf")])
    return {name: Sensitivity(*row) for name, row in zip(names, rows.tolist(), strict=True)}
