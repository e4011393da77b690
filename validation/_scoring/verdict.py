"""From every metric's evidence to one verdict that allows for testing them all."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from validation._scoring import exact
from validation._scoring.bounds import REPORTED_ALPHAS, SLACK
from validation._scoring.evidence import Evidence
from validation._scoring.few_runs import CountTest
from validation._scoring.scorecard import Result, Status, Verdict

_FAR_SIGMAS = 8


@dataclass(frozen=True)
class Judgement:
    p_value: float
    p_adjusted: float
    status: Status
    suspect: bool = False
    """It looks wrong, but the runs are too few to show it."""


def judge(
    evidence: Mapping[str, Evidence], n_mc: int, alpha: float
) -> tuple[Verdict, dict[str, Judgement]]:
    is_exact = exact.can_decide(n_mc, alpha)
    judged = (_judge_exactly if is_exact else _judge_by_counts)(evidence, alpha)
    result, reason = _conclude(judged, alpha, is_exact)
    p_value = min(judgement.p_adjusted for judgement in judged.values())
    return Verdict(result, "exact" if is_exact else "binomial", alpha, p_value, reason), judged


def _judge_exactly(evidence: Mapping[str, Evidence], alpha: float) -> dict[str, Judgement]:
    """Westfall and Young's adjustment: hold each metric against every curve's worst metric."""
    statistics = {name: exact.extremeness(metric.features) for name, metric in evidence.items()}
    worst = np.fmax.reduce(list(statistics.values()))
    judged = {}
    for name, own in statistics.items():
        raw = exact.share_as_extreme(own, own[0])
        adjusted = max(raw, exact.share_as_extreme(worst, own[0]))
        able = exact.can_decide(int((~np.isnan(own)).sum()) - 1, alpha)
        able &= evidence[name].bounds.threshold(alpha) < 100
        judged[name] = Judgement(raw, adjusted, _status(evidence[name], adjusted, alpha, able))
    return judged


def _judge_by_counts(evidence: Mapping[str, Evidence], alpha: float) -> dict[str, Judgement]:
    """Bonferroni's adjustment, over the metrics that vary."""
    n_tests = max(1, sum(not metric.constant for metric in evidence.values()))
    judged = {}
    for name, metric in evidence.items():
        count = metric.count or CountTest()
        raw = max(count.p_value, count.student_p_value)
        suspect = n_tests * count.p_value <= alpha or _is_far(metric)
        able = n_tests * count.smallest_p_value <= alpha and not suspect
        able &= metric.bounds.threshold(min(alpha, *REPORTED_ALPHAS)) < 100
        adjusted = min(1.0, n_tests * raw)
        judged[name] = Judgement(raw, adjusted, _status(metric, adjusted, alpha, able), suspect)
    return judged


def _status(metric: Evidence, p_adjusted: float, alpha: float, able_to_fail: bool) -> Status:
    if metric.constant:
        return "constant"
    if p_adjusted <= alpha + SLACK:
        return "fail"
    return "pass" if able_to_fail else "inconclusive"


def _conclude(judged: Mapping[str, Judgement], alpha: float, is_exact: bool) -> tuple[Result, str]:
    statuses = [judgement.status for judgement in judged.values()]
    more_runs = f"{exact.runs_needed(alpha)} runs or more give an exact test"
    if "fail" in statuses:
        return "inconsistent", (
            f"The observation departs from the runs in {statuses.count('fail')} of"
            f" {len(statuses)} metrics, by more than chance explains."
        )
    if set(statuses) == {"constant"}:
        return "inconclusive", "Every metric is equal in all curves, so nothing was tested."
    if suspects := [name for name, judgement in judged.items() if judgement.suspect]:
        return "inconclusive", (
            f"The observation strays from the runs in {', '.join(suspects)}, but so few runs cannot"
            f" show that it is more than chance: {more_runs}."
        )
    if "pass" not in statuses:
        return "inconclusive", (
            "The series are too short for their correlation times to show a mismatch with so few"
            f" runs. Observe for longer, or simulate more{'' if is_exact else f': {more_runs}'}."
        )
    return "consistent", (
        "The observation cannot be told from the runs. That does not rule out a mismatch too"
        " small for this observation to show."
    )


def _is_far(metric: Evidence) -> bool:
    curves = metric.curves
    distance = np.abs(curves.observed - curves.centre)[metric.bounds.compared]
    spread = curves.spread[metric.bounds.compared]
    return metric.bounds.rho > 50 and bool(np.mean(distance > _FAR_SIGMAS * spread) > 0.5)
