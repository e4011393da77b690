"""`campaign`: from many passes' p-tails to one verdict."""

import json
import math
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from validation._campaign import statistics
from validation._campaign.files import read_passes
from validation._campaign.passes import (
    ScoredPass,
    bare_pass,
    dependent_groups,
    scored_pass,
    with_steps_for_two_sides,
)
from validation._campaign.result import Campaign, CampaignPass
from validation._campaign.verdict import PassEvidence, judge
from validation._checks import check_alpha
from validation._errors import InputError
from validation._scorecard.card import Scorecard
from validation._scorecard.stored import read_scorecard
from validation._scoring.bounds import SLACK
from validation._weights import as_shares
from validation.tables import TableOptions
from validation.tables._table import listed


def campaign(
    passes: Mapping[str, Scorecard | float | PathLike[str]] | Sequence[str | PathLike[str]],
    alpha: float = 0.05,
    *,
    weights: Mapping[str, float] | None = None,
    two_sided: bool = False,
) -> Campaign:
    """Combine independent passes into one verdict.

    Args:
        passes: Name -> its scorecard, the `Path` of one, or its p-tail. Or else a list of run
            directories and sweeps, or of one table of p-tails.
        alpha: The risk of calling a valid simulation inconsistent.
        weights: Name -> importance. They enter the credibility, and not the tests.
        two_sided: Whether large p-tails count against the simulation too. That is for continuous,
            one-sided p-tails.

    Returns:
        The verdict, the credibility, and each pass's part in them.

    Example:
        >>> import validation
        >>> validation.campaign({"monday": 0.001, "tuesday": 0.02, "friday": 0.3}).result
        'inconsistent'
    """
    if isinstance(passes, Mapping):
        scored = {name: _pass(name, given) for name, given in passes.items()}
        return combine(scored, alpha, weights, two_sided)
    if not isinstance(passes, list | tuple) or not all(
        isinstance(p, str | PathLike) for p in passes
    ):
        raise InputError("passes must map each pass's name to its scorecard or its p-tail")
    found = read_passes([Path(path) for path in passes], TableOptions())
    return combine(found.passes, alpha, weights or found.weights, two_sided, found.notes)


def _pass(name: str, given: Scorecard | float | PathLike[str]) -> ScoredPass:
    if not isinstance(given, Scorecard | PathLike):
        return bare_pass(name, given)
    card = given.to_dict() if isinstance(given, Scorecard) else read_scorecard(given)
    return scored_pass(name, card, frozenset([json.dumps(card["metrics"])]))


def combine(
    passes: Mapping[str, ScoredPass],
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
    if two_sided:
        passes = with_steps_for_two_sides(passes)
    shares, groups = _shares(passes, weights), dependent_groups(passes)
    evidence = PassEvidence(passes, groups, alpha, two_sided)
    agrees = {
        name: p_value > alpha + SLACK
        for name, (p_value, floor) in evidence.own_tests().items()
        if passes[name].result != "inconclusive" and min(p_value, floor) <= alpha + SLACK
    }
    credibility, interval = statistics.credibility(agrees, shares, groups, alpha)
    metric_p_values = _metric_p_values(passes, groups)
    result, reason, p_value = judge(evidence, credibility, interval[1], metric_p_values)
    notes = [*notes, *_notes(passes, groups, agrees)]
    if result == "inconsistent" and credibility + SLACK >= 1 - alpha:
        notes.append(
            f"No credibility is given. The weighted share of passes not rejected,"
            f" {credibility:.2f}, would hide the mismatch that the tests find."
        )
        credibility, interval = math.nan, (0.0, 1.0)
    p_tails, steps = np.transpose([(one.p_tail, one.step) for one in passes.values()])
    plain = evidence.as_independent().tests()
    return Campaign(
        result,
        reason,
        float(alpha),
        p_value,
        *statistics.fisher(p_tails, steps, two_sided),
        *statistics.uniformity(p_tails, steps, two_sided),
        two_sided,
        credibility,
        interval,
        passes={
            name: CampaignPass(
                one.p_tail,
                shares[name],
                one.result,
                dict(one.metrics),
                rejected=not agrees[name] if name in agrees else None,
            )
            for name, one in passes.items()
        },
        metric_p_values=metric_p_values,
        assumptions=_assumptions(two_sided),
        notes=tuple(notes),
        rejected_p_value=plain.rejected,
        smallest_p_value=plain.smallest,
    )


def _shares(
    passes: Mapping[str, ScoredPass], weights: Mapping[str, float] | None
) -> dict[str, float]:
    weights = dict.fromkeys(passes, 1.0) if weights is None else weights
    if unmatched := sorted(map(str, set(passes) ^ set(weights))):
        raise InputError(f"the weights and the passes differ in {listed(unmatched)}")
    shares = as_shares([weights[name] for name in passes])
    return dict(zip(passes, shares.tolist(), strict=True))


def _metric_p_values(passes: Mapping[str, ScoredPass], groups: list[list[str]]) -> dict[str, float]:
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
        "The passes are assumed to be independent, not chosen by their outcome, and not used to"
        " fit the model.",
        "A valid simulation's p-tails are uniform: continuous, or ranks among n_mc runs."
        if two_sided
        else "A valid simulation's p-tails are uniform or larger, as discrete and conservative"
        " ones are. Only an excess of small ones is tested.",
    )


def _notes(
    passes: Mapping[str, ScoredPass], groups: list[list[str]], judged: Mapping[str, bool]
) -> list[str]:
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
    if count := len(passes) - len(judged) - len(undecided):
        notes.append(
            f"Left out of the credibility, having too few runs to be rejected at α: {count} of"
            f" {len(passes)} passes. They stay in the tests."
        )
    if count := sum(one.approximate for one in passes.values()):
        notes.append(
            f"{count} of {len(passes)} p-tails are approximate and conservative, which weakens the"
            " tests. More runs give exact ones."
        )
    if len({frozenset(one.metrics) for one in passes.values()}) > 1:
        notes.append("The passes differ in their metrics. Each is combined where it was tested.")
    return notes
