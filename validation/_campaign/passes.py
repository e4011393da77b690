"""One pass of a campaign, wherever its p-tail came from."""

import numbers
import sys
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from validation._errors import InputError
from validation._scoring import few_runs

SMALLEST_P_TAIL = sys.float_info.min
NEVER_ZERO = "lies in (0, 1]; with k of n runs as extreme as the observation it is (k + 1)/(n + 1)"


@dataclass(frozen=True)
class ScoredPass:
    p_tail: float
    step: float = 0.0
    """1/(n_mc + 1) for a p-tail that is a rank: its spacing."""
    floor: float = 0.0
    """The smallest value that the p-tail could have had."""
    rare_state: float = 0.0
    """How often a valid simulation might give an approximate p-tail that is at its floor."""
    result: str | None = None
    """The scorecard's verdict. None for a bare p-tail."""
    approximate: bool = False
    metrics: Mapping[str, float] = field(default_factory=dict)
    origins: frozenset[Hashable] = frozenset()
    """Where its randomness came from. Passes that have one in common are not independent."""


def bare_pass(name: str, p_tail: object) -> ScoredPass:
    if not (isinstance(p_tail, numbers.Real) and 0 < float(p_tail) <= 1):
        raise InputError(f"pass {name!r} has {p_tail!r:.60}, but a p-tail {NEVER_ZERO}")
    return ScoredPass(float(p_tail))


def with_steps_for_two_sides(passes: Mapping[str, ScoredPass]) -> Mapping[str, ScoredPass]:
    """A p-tail of 1 is a rank or is rounded. Without a step, its other tail would be 0."""
    if not any(one.p_tail == 1 and not one.step for one in passes.values()):
        return passes
    gaps = np.diff(np.unique([0, *(one.p_tail for one in passes.values())]))
    step = float(np.clip(gaps.min(), sys.float_info.epsilon, 0.5))  # one run has a step of 0.5
    return {
        name: one if one.step else replace(one, step=step, floor=step)
        for name, one in passes.items()
    }


def scored_pass(name: str, card: Mapping[str, Any], origins: frozenset[Hashable]) -> ScoredPass:
    """From the content of a scorecard.json."""
    if card["n_mc"] < 1:
        raise InputError(f"pass {name!r}: n_mc must be positive, not {card['n_mc']}")
    approximate = card["verdict"]["method"] != "exact"
    step = 0.0 if approximate else 1 / (card["n_mc"] + 1)

    def p_tail(p_value: float | None) -> float:
        if p_value is None:
            return 1.0
        if not 0 <= p_value <= 1:
            raise InputError(f"pass {name!r}: the p-value {p_value} is not between 0 and 1")
        return max(p_value, step, SMALLEST_P_TAIL)  # an approximate one can underflow

    metrics = {
        metric: p_tail(row.get("p_value"))
        for metric, row in card["metrics"].items()
        if row.get("status") != "constant"
    }
    verdict = card["verdict"]
    own = p_tail(verdict.get("p_value"))
    floor, rare_state = step, 0.0
    if approximate:
        floor = few_runs.supported(0.0, card["n_mc"], verdict["alpha"])
        rare_state = few_runs.unseen_state(card["n_mc"])
    return ScoredPass(
        own, step, floor, rare_state, verdict["result"], approximate, metrics, origins
    )


def dependent_groups(passes: Mapping[str, ScoredPass]) -> list[list[str]]:
    """The passes' names, in groups that have no origin in common with one another."""
    groups: list[tuple[list[str], frozenset[Hashable]]] = []
    for name, one in passes.items():
        joined = [group for group in groups if group[1] & one.origins]
        groups = [group for group in groups if not group[1] & one.origins]
        names = [member for members, _ in joined for member in members]
        groups.append(([*names, name], one.origins.union(*(origins for _, origins in joined))))
    return [names for names, _ in groups]
