"""How many runs? TR-1134 §3.1, solved for N_MC."""

import bisect
from dataclasses import asdict, dataclass
from typing import Any

from validation._checks import check, check_alpha
from validation._errors import InputError
from validation._planning.formulas import risk_for, threshold_for
from validation._planning.page import plan_page
from validation._scoring.bounds import (
    FEW_INDEPENDENT,
    SLACK,
)
from validation._scoring.exact import runs_needed
from validation._scoring.pool import MIN_RUNS
from validation.report import Page, Reportable

_MAX_INDEPENDENT = 1_000_000
_MAX_RUNS = 10**9


@dataclass(frozen=True)
class Plan(Reportable):
    """How many runs to simulate."""

    command = "plan"

    duration: float
    tau: float
    alpha: float
    wanted_threshold: float
    n_independent: int
    n_mc: int
    """The fewest runs whose threshold is at most the wanted one."""
    threshold: float
    n_mc_exact: int
    """The fewest runs for an exact verdict."""
    too_short: bool
    shortest_duration: float

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def page(self, pictures: bool = True) -> Page:
        return plan_page(self, pictures)


def plan(duration: float, tau: float, alpha: float = 0.01, threshold: float = 20.0) -> Plan:
    """Find how many runs bring a metric's threshold down to the wanted one.

    Args:
        duration: Of the observation.
        tau: The metric's correlation time, in the same unit.
        alpha: The risk of rejecting a valid metric.
        threshold: The wanted one, in percent.

    Returns:
        The number of runs, and whether the observation is long enough at all.

    Example:
        >>> import validation
        >>> validation.plan(duration=1000, tau=100).n_mc
        42
    """
    check("duration", duration, float, above=0)
    check("tau", tau, float, above=0)
    check("threshold", threshold, float, at_least=0, below=100)
    check_alpha(alpha)
    if duration / tau > _MAX_INDEPENDENT:
        raise InputError(
            f"duration / tau is {duration / tau:.3g}; the limit is {_MAX_INDEPENDENT:,}"
        )
    n_independent = max(1, round(duration / tau))
    runs = range(MIN_RUNS, _MAX_RUNS)
    index = bisect.bisect_left(
        runs, True, key=lambda n: risk_for(n, n_independent, threshold) <= alpha + SLACK
    )
    if index == len(runs):
        raise InputError(f"a threshold of {threshold:g} % would take over {_MAX_RUNS:,} runs")
    return Plan(
        duration,
        tau,
        alpha,
        threshold,
        n_independent,
        n_mc=runs[index],
        threshold=threshold_for(runs[index], n_independent, alpha),
        n_mc_exact=runs_needed(alpha),
        too_short=n_independent < FEW_INDEPENDENT,
        shortest_duration=FEW_INDEPENDENT * tau,
    )
