"""From every clue to one verdict that allows for testing them all."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from validation._scoring import exact, few_runs
from validation._scoring.bounds import REPORTED_ALPHAS, SLACK
from validation._scoring.clues import Clue
from validation._scoring.evidence import Evidence
from validation._scoring.records import Result, Status, Verdict

_FAR_SIGMAS = 8
_SUSPECT_GAPS = 50  # times α; gaps then lie beyond a thousandth of the runs' scatter


@dataclass(frozen=True)
class Judgement:
    p_value: float
    p_adjusted: float
    status: Status
    clue: Clue | None = None
    """What fails it; None if that is the count of outside samples."""
    suspect: bool = False
    """It looks wrong, but the runs are too few to show it."""


def judge(
    evidence: Mapping[str, Evidence],
    clues: Sequence[Clue],
    n_mc: int,
    alpha: float,
    doubt: str | None,
) -> tuple[Verdict, dict[str, Judgement]]:
    """A metric without evidence is one of which nothing was observed. It has only its gaps."""
    is_exact = exact.can_decide(n_mc, alpha)
    n_tests = max(1, sum(not metric.constant for metric in evidence.values()))
    p_of = _exactly(clues) if is_exact else {c: _approximately(c, evidence, n_tests) for c in clues}
    # A metric that is grossly off disturbs its pairs too, which is no fault of its partners.
    failing = {c.metrics[0] for c, p in p_of.items() if not c.joint and p <= alpha + SLACK}
    names = dict.fromkeys([*evidence, *(clue.metrics[0] for clue in clues)])
    own: dict[str, dict[Clue, float]] = {name: {} for name in names}
    for clue, p in p_of.items():
        if not (clue.joint and failing.intersection(clue.metrics)):
            for name in clue.metrics:
                own[name][clue] = p
    judged = {
        name: _judge_exactly(evidence.get(name), own[name], alpha)
        if is_exact
        else _judge_approximately(evidence.get(name), own[name], n_mc, n_tests, alpha)
        for name in names
    }
    result, reason = _conclude(judged, evidence, n_mc, alpha, doubt)
    p_values = [judgement.p_adjusted for judgement in judged.values()]
    p_value = min([*p_values, *p_of.values()] if is_exact else p_values)
    return Verdict(result, "exact" if is_exact else "binomial", alpha, p_value, reason), judged


def _exactly(clues: Sequence[Clue]) -> dict[Clue, float]:
    """Westfall and Young's adjustment: hold each clue against every curve's strongest."""
    worst = np.fmax.reduce([clue.surprise for clue in clues], axis=0, initial=np.nan)
    return {clue: exact.share_as_extreme(worst, clue.surprise[0]) for clue in clues}


def _approximately(clue: Clue, evidence: Mapping[str, Evidence], n_tests: int) -> float:
    metric = evidence[clue.metrics[0]] if clue.kind == "values" else None
    if metric and metric.count and not metric.well_mixed:
        return few_runs.slow_level_p(clue.surprise[0], metric.count, n_tests)
    return few_runs.student_p(clue.surprise[0])


def _judge_exactly(metric: Evidence | None, clues: Mapping[Clue, float], alpha: float) -> Judgement:
    if not clues:
        return Judgement(1.0, 1.0, "constant")
    surprise = np.fmax.reduce([clue.surprise for clue in clues])
    raw = exact.share_as_extreme(surprise, surprise[0])
    adjusted = max(raw, min(clues.values()))
    able = exact.can_decide(int((~np.isnan(surprise)).sum()) - 1, alpha)
    able &= metric is not None and metric.bounds.threshold(alpha) < 100
    return Judgement(raw, adjusted, _status(metric, adjusted, alpha, able), _telling(clues, alpha))


def _judge_approximately(
    metric: Evidence | None, clues: Mapping[Clue, float], n_mc: int, n_tests: int, alpha: float
) -> Judgement:
    """Bonferroni's adjustment of the count, unless Student's t finds a clue beyond doubt."""
    count = (metric and metric.count) or few_runs.CountTest()
    counted = max(count.p_value, count.student_p_value)
    nominal = min([counted, *(p_value / n_tests for p_value in clues.values())])
    raw, adjusted = (few_runs.supported(p, n_mc, alpha) for p in (nominal, n_tests * nominal))
    suspect = n_tests * count.p_value <= alpha or (metric is not None and _is_far(metric))
    suspect |= any(c.kind == "gaps" and p <= _SUSPECT_GAPS * alpha for c, p in clues.items())
    able = n_tests * count.smallest_p_value <= alpha and not suspect
    able &= metric is not None and metric.bounds.threshold(min(alpha, *REPORTED_ALPHAS)) < 100
    status = _status(metric, adjusted, alpha, able)
    return Judgement(raw, adjusted, status, _telling(clues, alpha), suspect)


def _telling(clues: Mapping[Clue, float], alpha: float) -> Clue | None:
    """Of the clues that fail a metric, the one to tell. Gaps distort the values' features."""
    failing = [clue for clue, p in clues.items() if p <= alpha + SLACK]
    return max(failing, key=lambda c: math.inf if c.kind == "gaps" else c.surprise[0], default=None)


def _status(metric: Evidence | None, p_adjusted: float, alpha: float, able_to_fail: bool) -> Status:
    if p_adjusted <= alpha + SLACK:
        return "fail"
    if metric is not None and metric.constant:
        return "constant"
    return "pass" if able_to_fail else "inconclusive"


def _conclude(
    judged: Mapping[str, Judgement],
    evidence: Mapping[str, Evidence],
    n_mc: int,
    alpha: float,
    doubt: str | None,
) -> tuple[Result, str]:
    statuses = [judgement.status for judgement in judged.values()]
    more_runs = f"{exact.runs_needed(alpha)} runs or more give an exact test"
    unseen = [name for name in judged if name not in evidence]
    if "fail" in statuses:
        where = f" in {statuses.count('fail')} of {len(statuses)} metrics," if statuses[1:] else ""
        reason = f"The observation departs from the runs{where} by more than chance explains."
        if lost := [name for name in unseen if judged[name].status == "fail"]:
            reason += f" It has no samples of {', '.join(lost)}, although the runs have."
        if not exact.can_decide(n_mc, alpha) and few_runs.unseen_state(n_mc) > alpha:
            reason += (
                f" But {n_mc} runs can miss a rare state of the simulation, which would give this"
                f" verdict up to {100 * few_runs.unseen_state(n_mc):.1f} % of the time."
            )
        return "inconsistent", reason
    if set(statuses) == {"constant"}:
        return "inconclusive", "Every metric is equal in all curves, so nothing was tested."
    if suspects := [name for name, judgement in judged.items() if judgement.suspect]:
        return "inconclusive", (
            f"The observation strays from the runs in {', '.join(suspects)}, but so few runs cannot"
            f" show that it is more than chance: {more_runs}."
        )
    if "pass" not in statuses:
        advice = "" if exact.can_decide(n_mc, alpha) else f": {more_runs}"
        return "inconclusive", (
            "The series are too short for their correlation times to show a mismatch with so few"
            f" runs. Observe for longer, or simulate more{advice}."
        )
    if doubt:
        return "inconclusive", doubt
    return "consistent", (
        "The observation cannot be told from the runs. That does not rule out a mismatch too"
        " small for this observation to show."
    )


def _is_far(metric: Evidence) -> bool:
    """From the runs' mean; or much further from their median, which no diverged run can move."""
    curves = metric.curves
    compared = ~np.isnan(curves.observed)
    distance, spread = np.abs(curves.observed - curves.centre)[compared], curves.spread[compared]
    if metric.bounds.rho > 50 and np.mean(distance > _FAR_SIGMAS * spread) > 0.5:
        return True
    whole = compared & ~np.isnan(curves.examples).any(axis=0)
    if not whole.any():
        return False
    offsets = np.abs(np.vstack([curves.observed, curves.examples]) - np.median(curves.examples, 0))[
        :, whole
    ]
    typical = np.quantile(offsets[1:], 0.68, axis=0)
    return bool(np.mean((offsets[0] > 2 * _FAR_SIGMAS * typical) & (typical > 0)) > 0.5)
