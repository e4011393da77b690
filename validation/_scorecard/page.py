"""A scorecard's pages. After the answer, the report's sections follow TOP 5-1-030 §4.4.2."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from validation import _radar
from validation._scorecard import answer, conditions, metrics, plots
from validation._scoring.findings import is_a_hair
from validation._scoring.records import MetricScore
from validation._units import shows_a_difference, span_in_words
from validation.report._page import Block, Bullets, Fold, Page, Section, Signatures, Table

if TYPE_CHECKING:
    from validation._scorecard.card import Scorecard

_TITLE = "Simulation validation report"
_MOST_NAMED, _MOST_SIZES, _MOST_FINDINGS = 26, 4, 5
_STATUSES = {"fail": "Fail", "inconclusive": "Inconclusive", "pass": "Pass", "constant": "Constant"}
_TAU_METHODS = {"acf": "1/e point of the autocorrelation", "psd": "roll-off of the averaged PSD"}


def terminal_page(card: Scorecard) -> Page:
    """One screen, with the answer last."""
    sizes = [e for e in card.estimates.values() if not e.name.endswith("_tau_s")]
    if _radar.headline_sizes(card.estimates):  # which stands for the sizes that are no news
        sizes = [e for e in sizes if e.name in card.margins or shows_a_difference(e)]
    sizes = answer.most_telling(card, sizes, max(_MOST_SIZES, len(card.margins)))
    blocks = [*_notes(card), *_by_status(card), *answer.estimates_table(card, sizes)]
    return Page(_TITLE, answer.headline(card), _summary(card), [Section("", blocks)])


def notebook_page(card: Scorecard) -> Page:
    blocks: list[Block] = [plots.bars(card)] if card.metrics else []
    blocks += [*answer.estimates_table(card, list(card.estimates.values())), *_findings(card)]
    return Page(_TITLE, answer.headline(card), _summary(card), [Section("", blocks)])


def report_page(card: Scorecard) -> Page:
    test = conditions.description_of(card)
    sections: dict[str, list[Block]] = {
        "": [answer.first_screen(card)],
        "Objectives": [
            "To decide whether the simulation reproduces what the real system did in this one"
            " observation, good or bad, and if it does not, to say where to look."
        ],
        "Conditions": conditions.conditions(card, test),
        "Data": [*_extent(card), *_notes(card), *conditions.provenance(card)],
        "Methods": _methods(card),
        "Results": _results(card),
        "Conclusions": _conclusions(card),
    }
    return Page(
        f"{_TITLE}: {test.subject}" if test.subject else _TITLE,
        answer.headline(card),
        answer.grounds(card),
        [Section(title, blocks) for title, blocks in sections.items()],
        list(plots.slides(card)),
    )


def _summary(card: Scorecard) -> list[str]:
    lines, step = answer.grounds(card), answer.advice(card)
    for first in card.diagnosis[:1]:
        cause = answer.words_of(card).cause(first.cause)
        lines.append(f"Likeliest cause: {cause} ({first.cause}). {first.evidence}")
    lines += [*_radar.headline_sizes(card.estimates), f"Next: {step.text}"]
    return [*lines, f"  {step.command}"] if step.command else lines


def _by_status(card: Scorecard) -> list[Block]:
    lines: list[Block] = []
    for status, title in _STATUSES.items():
        names = [name for name, metric in card.metrics.items() if metric.status == status]
        if status == "fail":
            names = [_failure(name, card.metrics[name]) for name in names]
            title += ", with the share of samples outside the runs' bounds"
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        if names:
            lines.append(f"{title}: {', '.join(names[:_MOST_NAMED])}{more}.")
    return lines


def _failure(name: str, metric: MetricScore) -> str:
    """A metric that is seldom outside the bounds needs a word on why it fails."""
    text, finding = f"{name} {metric.rho:.0f} %", metric.finding
    if finding and is_a_hair(finding):
        return f"{text} (by a hair)"
    if finding and metric.rho <= min(metric.thresholds.values()):
        return f"{text} ({finding.direction.replace('_', ' ')})"
    return text


def _notes(card: Scorecard) -> list[Block]:
    """The scorecard's own, and which metrics were left out. A metric's are in its row."""
    left_out = defaultdict(list)
    for name, why in card.not_scored.items():
        left_out[why].append(name)
    notes = [f"{', '.join(names)}: Not scored: {why}." for why, names in left_out.items()]
    return [Bullets([*card.notes, *notes])] if card.notes or notes else []


def _findings(card: Scorecard) -> list[Block]:
    failing = (card.metrics[name].finding for name in metrics.worst_first(card))
    told = " ".join(entry.evidence for entry in card.diagnosis)
    texts = list(dict.fromkeys(f.text for f in failing if f and f.text not in told))
    return [Bullets(texts[:_MOST_FINDINGS])] if texts else []


def _extent(card: Scorecard) -> list[Block]:
    if not card.metrics:
        return []
    longest = max(card.metrics.values(), key=lambda metric: metric.n_samples)
    start, end = longest._curves.time[[0, -1]]
    span = span_in_words(start, end, card.time_unit)
    count = f"{len(card.metrics)} metrics were" if len(card.metrics) > 1 else "One metric was"
    return [f"{count} scored, on up to {longest.n_samples} observed samples {span}."]


def _methods(card: Scorecard) -> list[Block]:
    scorecard = (
        "The scorecard follows Validating the Modeling and Simulation of a Generic Tracking Radar"
        " (TR-1134). The rejection index ρ is the share of observed samples outside the runs'"
        f" minimum and maximum; a valid simulation averages {100 * card.p:.3g} %. Each threshold"
        " is a binomial quantile for the N_i independent samples that the correlation time τ"
        f" allows, with τ from the {_TAU_METHODS[card.tau_method]}. Among many metrics, some"
        " exceed a threshold by chance, so the verdict does not rest on the thresholds."
    )
    verdict = (
        "The verdict asks whether the observation could be one more run. Every curve is measured"
        " by one rule: for level, spread, tails, memory, bursts, periodic lines and gaps in every"
        " metric, and for the correlation between metrics. Then p is the share of curves at least"
        " as extreme as the observed one. The risk of rejecting a valid simulation is at most α."
    )
    if card.verdict.approximate:
        verdict = (
            "The verdict is approximate, as there are too few runs for the exact test. Each ρ is"
            " held against a beta-binomial distribution that is as wide as τ and the runs' own"
            " scatter demand. Student's t on the observation's mean and spread must confirm a"
            " failure, and the p-value is multiplied by the number of metrics. A metric also fails"
            " if Student's t alone puts it far beyond the runs. No p-value is shown smaller than"
            " so few runs can support."
        )
    return [scorecard, verdict]


def _results(card: Scorecard) -> list[Block]:
    if not card.metrics:
        return ["Nothing was observed, so there is nothing to draw."]
    sizes = answer.estimates_table(card, list(card.estimates.values()))
    folds = [Fold("Every estimate, with the key that sets its margin", sizes)] if sizes else []
    return [metrics.bars(card), metrics.rows(card), *folds]


def _conclusions(card: Scorecard) -> list[Block]:
    blocks: list[Block] = [f"The verdict is {card.verdict.result}. {card.verdict.reason}"]
    if card.verdict.acceptability_reason:
        blocks.append(card.verdict.acceptability_reason)
    if card.diagnosis:
        words = answer.words_of(card)
        rows = [[words.cause(entry.cause), entry.evidence] for entry in card.diagnosis]
        blocks += [Table(["cause, likeliest first", "evidence"], rows), *_findings(card)]
    undecided = [name for name, metric in card.metrics.items() if metric.status == "inconclusive"]
    if undecided:
        blocks.append(
            f"Too short, or with too few runs, to count as passed: {', '.join(undecided)}."
        )
    return [
        *blocks,
        "One observation speaks for its own conditions only.",
        Signatures(["Reviewed by", "Decision", "Date", "Signature"]),
    ]
