"""The verdict on a campaign. "Consistent" is given only if nothing in the result contradicts it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from validation._campaign import statistics
from validation._campaign.passes import SMALLEST_P_TAIL, ScoredPass, with_steps_for_two_sides
from validation._scoring.bounds import SLACK
from validation._scoring.records import Result

_DOUBTFUL_SHARE = 0.2


@dataclass(frozen=True)
class PassEvidence:
    passes: Mapping[str, ScoredPass]
    groups: Sequence[Sequence[str]]
    alpha: float
    two_sided: bool

    def tests(self) -> statistics.PValues:
        """With each group of dependent passes as one."""
        p_tails = {name: one.p_tail for name, one in self.passes.items()}
        members = [[self.passes[name] for name in group] for group in self.groups]
        return statistics.p_values(
            statistics.merged(p_tails, self.groups),
            [max(one.step for one in group) for group in members],
            [max(max(one.floor, one.rare_state) for one in group) for group in members],
            self.alpha,
            self.two_sided,
        )

    def p_value(self) -> float:
        return statistics.joint_p_value(self.tests(), len(self.groups))

    def fails(self) -> bool:
        return self.p_value() <= self.alpha + SLACK

    def as_independent(self) -> "PassEvidence":
        return replace(self, groups=[[name] for name in self.passes])

    def own_tests(self) -> dict[str, tuple[float, float]]:
        """Each pass's own p-value, and the smallest that it could have been."""
        return {
            name: (float(statistics.either_tail(one.p_tail, one.step)), 2 * one.floor)
            if self.two_sided
            else (one.p_tail, one.floor)
            for name, one in self.passes.items()
        }


def judge(
    evidence: PassEvidence,
    credibility: float,
    highest_credibility: float,
    metric_p_values: Mapping[str, float],
) -> tuple[Result, str, float]:
    tests = evidence.tests()
    p_value = statistics.joint_p_value(tests, len(evidence.groups))
    if p_value <= evidence.alpha + SLACK:
        if tests.rejected <= evidence.alpha:
            return "inconsistent", "Too many passes lie far from their runs.", p_value
        return "inconsistent", "A valid simulation would seldom give these p-tails.", p_value
    doubt = (
        _doubt_from_passes(evidence)
        or _doubt_from_credibility(credibility, highest_credibility, evidence.alpha)
        or _doubt_from_tests(evidence, tests, metric_p_values)
    )
    if doubt:
        return "inconclusive", doubt, p_value
    reason = "The passes show no mismatch together. That does not rule out a small or rare one."
    return "consistent", reason, p_value


def _doubt_from_passes(evidence: PassEvidence) -> str:
    passes, alpha, own = evidence.passes, evidence.alpha, evidence.own_tests()
    if len(evidence.groups) < len(passes) and evidence.as_independent().fails():
        return "The passes would fail if they were independent, but some are not."
    worst = min(own, key=lambda name: own[name][0])
    if own[worst][0] * len(passes) <= alpha + SLACK:
        return f"The passes do not fail together, but {worst!r} is too extreme to be chance."
    for name, one in passes.items():
        if one.approximate and one.p_tail <= one.floor + SLACK:
            return (
                f"The passes do not fail together, but {name!r} fails as clearly as its few runs"
                " can show. Score it again with more runs."
            )
    at_worst = {
        name: replace(one, p_tail=max(one.floor, SMALLEST_P_TAIL)) for name, one in passes.items()
    }
    if not replace(evidence, passes=at_worst).fails():
        return "No outcome could have failed: it takes more independent passes, or more runs."
    p_values, floors = np.transpose(list(own.values()))
    undecided = [one.result == "inconclusive" for one in passes.values()]
    doubtful = statistics.extreme(p_values, floors, alpha) | undecided
    if doubtful.mean() + SLACK >= _doubtful_share(np.maximum(floors, alpha).mean()):
        return (
            f"Passes that are extreme or inconclusive by themselves: {doubtful.sum()} of"
            f" {len(passes)}. That is too many to accept, but chance could give it. Add passes,"
            " or runs."
        )
    return ""


def _doubtful_share(by_chance: float) -> float:
    return max(_DOUBTFUL_SHARE, 2 * by_chance)


def _doubt_from_credibility(credibility: float, highest: float, alpha: float) -> str:
    if highest < 1 - alpha or 1 - credibility + SLACK >= _doubtful_share(alpha):
        return "The tests do not fail, but the rejected passes carry too much of the weight."
    return ""


def _doubt_from_tests(
    evidence: PassEvidence, tests: statistics.PValues, metric_p_values: Mapping[str, float]
) -> str:
    passes, alpha = evidence.passes, evidence.alpha
    if min(tests) <= alpha / 2:
        return (
            f"One of the four tests gives p = {min(tests):.2g}, which is suspicious but not"
            " enough to reject. Add passes."
        )
    if any(p_value <= alpha for p_value in metric_p_values.values()):
        return "The passes do not fail as a whole, but at least one of their metrics does."
    if evidence.two_sided or any(one.result for one in passes.values()):
        return ""
    if replace(evidence, passes=with_steps_for_two_sides(passes), two_sided=True).fails():
        return (
            "The p-tails are larger than uniform ones. Conservative tests give that; if these"
            " are one-sided tails it is a mismatch, so ask for the two-sided test."
        )
    return ""
