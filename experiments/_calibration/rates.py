"""From the trials' outcomes to rates, smallest mismatches and ROC curves."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from experiments._calibration.mismatches import MISMATCHES
from experiments._calibration.trials import VALID, Case, Outcome

REPORT_ALPHA = 0.01  # at which TR-1134's case studies judge each metric
WANTED_POWER = 0.8
TESTS = ("verdict", "report")


@dataclass(frozen=True)
class Rate:
    """A share of trials, with its exact 95 % interval (Clopper and Pearson)."""

    rate: float
    low: float
    high: float

    @classmethod
    def of(cls, events: Sequence[bool]) -> "Rate":
        from scipy.stats import binomtest

        k, n = int(sum(events)), len(events)
        return cls(k / n, *map(float, binomtest(k, n).proportion_ci()))

    def __str__(self) -> str:
        return f"{100 * self.rate:.1f} % ({100 * self.low:.1f}–{100 * self.high:.1f})"


@dataclass(frozen=True)
class Cell:
    """All trials of one case at one ensemble size. The two tests' entries are keyed by `TESTS`."""

    mismatch: str
    size: float | None
    n_mc: int
    method: str
    trials: int
    rejected: dict[str, Rate]
    right_cause: Rate | None
    p_values: dict[str, list[float]]
    wrong_cause: Rate | None = None
    coverage: dict[str, Rate] = field(default_factory=dict)
    """Estimate -> how often its interval holds the true size."""


def tabulate(outcomes: Iterable[Outcome]) -> list[Cell]:
    groups: dict[tuple[Case, int], list[Outcome]] = defaultdict(list)
    for outcome in outcomes:
        groups[outcome.case, outcome.n_mc].append(outcome)
    return [_cell(case, n_mc, group) for (case, n_mc), group in groups.items()]


def _cell(case: Case, n_mc: int, group: list[Outcome]) -> Cell:
    rejected = {
        "verdict": Rate.of([outcome.rejected for outcome in group]),
        "report": Rate.of([outcome.report_p_value <= REPORT_ALPHA for outcome in group]),
    }
    p_values = {
        "verdict": [outcome.p_value for outcome in group],
        "report": [outcome.report_p_value for outcome in group],
    }
    right, wrong = (
        Rate.of([o.cause == how for o in group]) if group[0].cause else None
        for how in ("right", "wrong")
    )
    coverage = {
        name: Rate.of([o.intervals[name].covers for o in group if name in o.intervals])
        for name in _estimates_in(group)
    }
    method, trials = group[0].method, len(group)
    return Cell(*case, n_mc, method, trials, rejected, right, p_values, wrong, coverage)


def _estimates_in(outcomes: Iterable[Outcome]) -> list[str]:
    return list(dict.fromkeys(name for outcome in outcomes for name in outcome.intervals))


@dataclass(frozen=True)
class IntervalCoverage:
    """How often one estimate's interval holds the true size, at one ensemble size."""

    estimate: str
    n_mc: int
    valid: Rate | None
    own_mismatch: Rate | None
    other_mismatches: Rate | None
    valid_half_width: float | None
    """The median."""


def coverages(outcomes: Sequence[Outcome]) -> list[IntervalCoverage]:
    return [
        _coverage(name, n_mc, [o for o in outcomes if o.n_mc == n_mc and name in o.intervals])
        for n_mc in sorted({outcome.n_mc for outcome in outcomes}, reverse=True)
        for name in _estimates_in(outcomes)
    ]


def _coverage(name: str, n_mc: int, outcomes: list[Outcome]) -> IntervalCoverage:
    valid = [o.intervals[name] for o in outcomes if o.case == VALID]
    mismatched = [o.intervals[name] for o in outcomes if o.case != VALID]
    groups = valid, [i for i in mismatched if i.planted], [i for i in mismatched if not i.planted]
    rates = [Rate.of([i.covers for i in group]) if group else None for group in groups]
    half_width = float(np.median([i.half_width for i in valid])) if valid else None
    return IntervalCoverage(name, n_mc, rates[0], rates[1], rates[2], half_width)


def wrong_causes(outcomes: Iterable[Outcome]) -> Rate | None:
    """Among the mismatches that were caught."""
    wrong = [o.cause == "wrong" for o in outcomes if o.rejected and o.cause]
    return Rate.of(wrong) if wrong else None


def power_curves(cells: Iterable[Cell]) -> dict[tuple[str, int], list[Cell]]:
    """(mismatch, n_mc) -> its cells, by growing size."""
    curves = defaultdict(list)
    for cell in cells:
        if cell.size is not None:
            curves[cell.mismatch, cell.n_mc].append(cell)
    return {key: sorted(curve, key=departure) for key, curve in curves.items()}


def departure(cell: Cell) -> float:
    """How far the size is from no mismatch."""
    return abs((cell.size or 0.0) - MISMATCHES[cell.mismatch].none_at)


def smallest_caught(curve: Sequence[Cell], test: str) -> tuple[str, float | None]:
    """The size from which power stays at `WANTED_POWER`: "=", "≤" or ">", and that size."""
    power = [cell.rejected[test].rate for cell in curve]
    short = [index for index, value in enumerate(power) if value < WANTED_POWER]
    if not short:
        return "≤", curve[0].size
    if short[-1] == len(curve) - 1:
        return ">", curve[-1].size
    around = slice(short[-1], short[-1] + 2)
    reach = np.interp(WANTED_POWER, power[around], [departure(cell) for cell in curve[around]])
    none_at = MISMATCHES[curve[0].mismatch].none_at
    return "=", float(none_at + np.copysign(reach, (curve[around][1].size or 0.0) - none_at))


def roc(valid: Cell, mismatched: Cell, test: str) -> tuple[np.ndarray, np.ndarray]:
    """False alarms and power, as the test's α runs from 0 to 1."""
    null, alternative = np.sort(valid.p_values[test]), np.sort(mismatched.p_values[test])
    alphas = np.concatenate([[-1], np.union1d(null, alternative)])
    return (
        np.searchsorted(null, alphas, side="right") / len(null),
        np.searchsorted(alternative, alphas, side="right") / len(alternative),
    )
