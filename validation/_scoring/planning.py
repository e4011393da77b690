"""How many runs? TR-1134 §3.1, solved for N_MC."""

import bisect
import math
from dataclasses import dataclass

from scipy.special import bdtrc

from validation._errors import InputError
from validation._scoring.bounds import (
    FEW_INDEPENDENT,
    SLACK,
    normalised_threshold,
    outside_probability,
)
from validation._scoring.exact import runs_needed
from validation._scoring.pool import MIN_RUNS

_MAX_INDEPENDENT = 1_000_000
_MAX_RUNS = 10**9


@dataclass(frozen=True)
class Plan:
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


def threshold_for(n_mc: int, n_independent: int, alpha: float) -> float:
    """Figure 4."""
    return normalised_threshold(float(outside_probability(n_mc)), n_independent, alpha)


def risk_for(n_mc: int, n_independent: int, threshold: float) -> float:
    """Figure 5: the chance that a valid simulation exceeds the threshold (Eq. 12)."""
    allowed = math.floor(threshold * n_independent / 100 + 1e-9)
    return float(bdtrc(allowed, n_independent, outside_probability(n_mc)))


def plan(duration: float, tau: float, alpha: float, threshold: float) -> Plan:
    for name, value in ("duration", duration), ("tau", tau):
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be a finite number above 0, not {value:g}")
    if not 0 <= threshold < 100:
        raise InputError(f"threshold must be a percentage from 0 to below 100, not {threshold:g}")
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
