"""The answer: the verdict, the sizes, the cause and the next step."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from validation import _radar
from validation._estimate import Estimate, acceptability_of
from validation._scorecard.conditions import keys_of
from validation._scoring.exact import runs_needed
from validation._sizes.margins import limits_in_words, limits_of
from validation._units import interval_of, is_ratio, shows_a_difference, value_of
from validation.report._charts import Span, Spans
from validation.report._page import Block, Columns, Command, Heading, Table, Toned, tone_of

if TYPE_CHECKING:
    from validation._scorecard.card import Scorecard

_MOST_DRAWN = 12
_ACCEPTABILITY = {
    "within": "within the margins",
    "outside": "outside the margins",
    "undecided": "undecided on the margins",
}


def headline(card: Scorecard) -> Toned:
    result, acceptability = card.verdict.result, card.verdict.acceptability
    if acceptability:
        return Toned(f"Verdict: {result}; {_ACCEPTABILITY[acceptability]}", tone_of(acceptability))
    return Toned(f"Verdict: {result}", tone_of(result))


def grounds(card: Scorecard) -> list[str]:
    verdict = card.verdict
    basis = f"Exact test: p = {verdict.p_value:.3g} at α = {verdict.alpha:g}, {card.n_mc} runs."
    if verdict.approximate:
        basis = (
            f"Approximate test: p ≈ {verdict.p_value:.2g} at α = {verdict.alpha:g}, {card.n_mc}"
            f" runs. It is exact from {runs_needed(verdict.alpha)} runs."
        )
    lines = [f"{verdict.reason} {basis}"]
    if verdict.acceptability_reason:
        lines.append(verdict.acceptability_reason)
    if card.diverged_runs:
        lines.append(_radar.divergence_in_words(card.diverged_runs, card.n_mc))
    return lines


def words_of(card: Scorecard) -> _radar.Words:
    return _radar.Words({name: metric.long_name for name, metric in card.metrics.items()})


def advice(card: Scorecard) -> _radar.Advice:
    cause = card.diagnosis[0].cause if card.diagnosis else "unknown"
    command = card.conditions.get("Command", "")
    return _radar.advice_on(card.verdict, cause, card.estimates, keys_of(card), command)


def first_screen(card: Scorecard) -> Block:
    told: list[Block] = []
    for first in card.diagnosis[:1]:
        told += [Heading(f"Likeliest cause: {words_of(card).cause(first.cause)}"), first.evidence]
    step = advice(card)
    told += [Heading("What to do next"), step.text]
    if step.command:
        told.append(Command(step.command))
    sizes = [e for e in card.estimates.values() if not e.name.endswith("_tau_s")]
    if not sizes:
        return Columns([told])
    caption = (
        f"Observed against simulated, at {100 * (1 - card.verdict.alpha):g} % confidence. Sizes"
        " beyond an interval are ruled out. The upright line is no difference, and each row has"
        " its own scale."
    )
    if card.margins:
        caption += " A box is the margin."
    shown = most_telling(card, sizes, max(_MOST_DRAWN, len(card.margins)))
    if len(shown) < len(sizes):
        caption += f" The other {len(sizes) - len(shown)} are under Results."
    spans = Spans([_span(card, estimate) for estimate in shown], caption)
    return Columns([[Heading("How large a mismatch can be"), spans], told])


def most_telling(card: Scorecard, estimates: list[Estimate], count: int) -> list[Estimate]:
    """Those that have a margin, and those that show a difference, are the last to be left out."""
    ranked = sorted(
        estimates, key=lambda e: (e.name not in card.margins, not shows_a_difference(e))
    )
    chosen = {estimate.name for estimate in ranked[:count]}
    return [estimate for estimate in estimates if estimate.name in chosen]


def _span(card: Scorecard, estimate: Estimate) -> Span:
    def on_scale(value: float) -> float:
        return math.log(max(value, 1e-3)) if is_ratio(estimate.name) else value

    text, limits = interval_of(estimate), None
    remark = Toned("differs", "warn") if shows_a_difference(estimate) else Toned("", "plain")
    if (margin := card.margins.get(estimate.name)) is not None:
        low, high = limits_of(estimate.name, margin)
        limits, remark = (on_scale(low), on_scale(high)), _against_margin(estimate, margin)
    value, low, high = map(on_scale, (estimate.value, estimate.low, estimate.high))
    label = words_of(card).estimate(estimate.name)
    return Span(label, value, low, high, limits, text, remark.text, remark.tone)


def _against_margin(estimate: Estimate, margin: float) -> Toned:
    answer = acceptability_of(estimate, *limits_of(estimate.name, margin))
    return Toned(answer, tone_of(answer))


def estimates_table(card: Scorecard, estimates: list[Estimate]) -> list[Block]:
    header, words = ["observed against simulated", "key", "estimate", "interval"], words_of(card)
    rows: list[list[object]] = [
        [words.estimate(e.name), e.name, value_of(e), interval_of(e)] for e in estimates
    ]
    if card.margins:
        header += ["margin", "answer"]
        for row, e in zip(rows, estimates, strict=True):
            margin = card.margins.get(e.name)
            row += [limits_in_words(e, margin), _against_margin(e, margin)] if margin else ["", ""]
    caption = (
        f"Each interval holds the true size {100 * (1 - card.verdict.alpha):g} times in 100, so"
        " among many a few exclude no difference by chance. A bias's interval allows for noise"
        " that is too slow to show in one observation."
    )
    return [Table(header, rows, caption)] if rows else []
