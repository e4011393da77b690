"""`campaign`: from many passes' p-tails to one verdict."""

import json
from collections.abc import Mapping, Sequence

from validation._campaign import statistics
from validation._campaign.passes import (
    SMALLEST_P_TAIL,
    Pass,
    bare_pass,
    dependent_groups,
    scored_pass,
)
from validation._campaign.result import Campaign, CampaignPass
from validation._errors import InputError
from validation._scoring.bounds import SLACK
from validation._scoring.score import check_alpha
from validation._scoring.scorecard import Result, Scorecard
from validation._tables.table import listed
from validation._weights import as_shares


def campaign(
    passes: Mapping[str, Scorecard | float],
    alpha: float = 0.05,
    *,
    weights: Mapping[str, float] | None = None,
    two_sided: bool = False,
) -> Campaign:
    """Combine independent passes, name -> its scorecard or its p-tail.

    `alpha` is the risk of calling a valid simulation inconsistent. `weights`, name -> importance,
    enter the credibility and not the tests. `two_sided` also holds large p-tails against the
    simulation; it is for continuous, one-sided p-tails.
    """
    if not isinstance(passes, Mapping):
        raise InputError("passes must map each pass's name to its scorecard or its p-tail")
    return combine(
        {name: _pass(name, given) for name, given in passes.items()}, alpha, weights, two_sided
    )


def _pass(name: str, given: Scorecard | float) -> Pass:
    if not isinstance(given, Scorecard):
        return bare_pass(name, given)
    card = given.to_dict()
    return scored_pass(name, card, frozenset([json.dumps(card["metrics"])]))


def combine(
    passes: Mapping[str, Pass],
    alpha: float,
    weights: Mapping[str, float] | None,
    two_sided: bool,
    notes: Sequence[str] = (),
) -> Campaign:
    check_alpha(alpha)
    if not passes:
        raise InputError("a campaign needs at least one pass")
    if two_sided and any(one.result for one in passes.values()):
        raise InputError(
            "the two-sided test is for one-sided p-tails; a scorecard's is small for a mismatch"
            " in either direction"
        )
    shares, groups = _shares(passes, weights), dependent_groups(passes)
    p_tails = [one.p_tail for one in passes.values()]
    result, reason, p_value = _judge(passes, groups, alpha, two_sided)
    agrees = {
        name: one.p_tail > alpha + SLACK
        for name, one in passes.items()
        if one.result != "inconclusive"
    }
    return Campaign(
        result,
        reason,
        float(alpha),
        p_value,
        *statistics.fisher(p_tails),
        *statistics.uniformity(p_tails, [one.step for one in passes.values()], two_sided),
        two_sided,
        *statistics.credibility(agrees, shares, groups, alpha),
        passes={
            name: CampaignPass(one.p_tail, shares[name], one.result, dict(one.metrics))
            for name, one in passes.items()
        },
        metric_p_values=_metric_p_values(passes, groups),
        assumptions=_assumptions(two_sided),
        notes=(*notes, *_notes(passes, groups)),
    )


def _shares(passes: Mapping[str, Pass], weights: Mapping[str, float] | None) -> dict[str, float]:
    weights = dict.fromkeys(passes, 1.0) if weights is None else weights
    if unmatched := sorted(map(str, set(passes) ^ set(weights))):
        raise InputError(f"the weights and the passes differ in {listed(unmatched)}")
    shares = as_shares([weights[name] for name in passes])
    return dict(zip(passes, shares.tolist(), strict=True))


def _judge(
    passes: Mapping[str, Pass], groups: list[list[str]], alpha: float, two_sided: bool
) -> tuple[Result, str, float]:
    p_tails = {name: one.p_tail for name, one in passes.items()}
    steps = [max(passes[name].step for name in group) for group in groups]

    def p_value_of(values: Mapping[str, float]) -> float:
        return statistics.joint_p_value(statistics.merged(values, groups), steps, two_sided)

    p_value, risk = p_value_of(p_tails), alpha + SLACK
    if p_value <= risk:
        return "inconsistent", "A valid simulation would seldom give these p-tails.", p_value
    floors = {name: max(one.step, SMALLEST_P_TAIL) for name, one in passes.items()}
    doubt = _doubt(passes, risk, two_sided, dependent=len(groups) < len(passes))
    if not doubt and p_value_of(floors) > risk:
        doubt = "No outcome could have failed: it takes more independent passes, or more runs."
    if doubt:
        return "inconclusive", doubt, p_value
    reason = "The passes show no mismatch together. That does not rule out a small or rare one."
    return "consistent", reason, p_value


def _doubt(passes: Mapping[str, Pass], risk: float, two_sided: bool, dependent: bool) -> str:
    """Why a campaign that does not fail should not be called consistent either."""
    p_tails = [one.p_tail for one in passes.values()]
    steps = [one.step for one in passes.values()]
    if dependent and statistics.joint_p_value(p_tails, steps, two_sided) <= risk:
        return "The passes would fail if they were independent, but some are not."
    worst = min(passes, key=lambda name: passes[name].p_tail)
    if passes[worst].p_tail * len(passes) <= risk:
        return f"The passes do not fail together, but {worst!r} is too extreme to be chance."
    if 2 * sum(one.result == "inconclusive" for one in passes.values()) >= len(passes):
        return "Half of the passes or more are inconclusive themselves."
    bare = not any(one.result for one in passes.values())
    if bare and not two_sided and statistics.joint_p_value(p_tails, steps, True) <= risk:
        return (
            "The p-tails are larger than uniform ones. Conservative tests give that; if these"
            " are one-sided tails it is a mismatch, so ask for the two-sided test."
        )
    return ""


def _metric_p_values(passes: Mapping[str, Pass], groups: list[list[str]]) -> dict[str, float]:
    by_metric: dict[str, dict[str, float]] = {}
    for name, one in passes.items():
        for metric, p_tail in one.metrics.items():
            by_metric.setdefault(metric, {})[name] = p_tail
    return {
        metric: min(1.0, len(by_metric) * statistics.fisher(statistics.merged(own, groups))[1])
        for metric, own in by_metric.items()
    }


def _assumptions(two_sided: bool) -> tuple[str, ...]:
    return (
        "The passes are independent, were not chosen by their outcome, and were not used to fit"
        " the model.",
        "A valid simulation's p-tails are uniform: continuous, or ranks among n_mc runs."
        if two_sided
        else "A valid simulation's p-tails are uniform or larger, as discrete and conservative"
        " ones are. Only an excess of small ones is tested.",
    )


def _notes(passes: Mapping[str, Pass], groups: list[list[str]]) -> list[str]:
    notes = [
        f"{listed(group)} share a seed or an observation, so the verdict counts them as one pass."
        " Give each pass its own of both."
        for group in groups
        if len(group) > 1
    ]
    if undecided := [name for name, one in passes.items() if one.result == "inconclusive"]:
        notes.append(
            f"Inconclusive, and so left out of the credibility: {listed(undecided)}. They stay in"
            " the tests, which dropping them would bias."
        )
    if count := sum(one.approximate for one in passes.values()):
        notes.append(
            f"{count} of {len(passes)} p-tails are approximate and conservative, which weakens the"
            " tests. More runs give exact ones."
        )
    if len({frozenset(one.metrics) for one in passes.values()}) > 1:
        notes.append("The passes differ in their metrics. Each is combined where it was tested.")
    return notes
