"""A scorecard in words. The report's sections follow TOP 5-1-030 §4.4.2, after the verdict."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from validation import _radar
from validation._estimate import Estimate, acceptability_of
from validation._scorecard import plots
from validation._scoring.exact import runs_needed
from validation._scoring.records import MetricScore
from validation._sizes.margins import limits_in_words, limits_of
from validation._units import interval_of, is_ratio, numbers_of, with_units
from validation.report._page import (
    Block,
    Bullets,
    Listing,
    Page,
    Picture,
    Section,
    Table,
    Toned,
    tone_of,
)

if TYPE_CHECKING:
    from validation._scorecard.card import Scorecard

_TITLE = "Simulation validation report"
_MAX_BARS, _MAX_ENVELOPES, _MAX_SERIES = 60, 28, 6
_MAX_TOLD = 16  # estimates
_KEY_CONDITIONS = {
    "recording": "Recording",
    "truth": "Truth",
    "site": "Site",
    "tracker": "Tracker",
    "noise_model": "Noise model",
    "actual": "Changed for the observation",
}
_ACCEPTABILITY = {
    "within": "within the margins",
    "outside": "outside the margins",
    "undecided": "undecided on the margins",
}
_TAU_METHODS = {"acf": "1/e point of the autocorrelation", "psd": "roll-off of the averaged PSD"}


def terminal_page(card: Scorecard) -> Page:
    return _page(
        card,
        [
            Section(
                "", [_table(card), *_notes(card), *_estimates(card, _MAX_TOLD), *_findings(card, 5)]
            )
        ],
    )


def notebook_page(card: Scorecard) -> Page:
    return _page(
        card, [Section("", [_bars(card), *_estimates(card, _MAX_TOLD), *_findings(card, 5)])]
    )


def report_page(card: Scorecard) -> Page:
    sections: dict[str, list[Block]] = {
        "Objectives": [
            "To decide whether the simulation reproduces what the real system did in this one"
            " observation, good or bad, and if it does not, to say where to look."
        ],
        "Conditions": _conditions(card, card.conditions),
        "Data": _data(card),
        "Methods": _methods(card),
        "Results": [
            _bars(card),
            *_estimates(card),
            _table(card, long_names=True),
            *_pictures(card),
        ],
        "Conclusions": _conclusions(card),
    }
    return _page(card, [Section(title, blocks) for title, blocks in sections.items()])


def _page(card: Scorecard, sections: list[Section]) -> Page:
    verdict = card.verdict
    basis = f"Exact test: p = {verdict.p_value:.3g} at α = {verdict.alpha:g}, {card.n_mc} runs."
    if verdict.approximate:
        p_value = f"≈ {verdict.p_value:.2g}"
        basis = (
            f"Approximate test: p {p_value} at α = {verdict.alpha:g}, {card.n_mc}"
            f" runs. It is exact from {runs_needed(verdict.alpha)} runs."
        )
    summary = [verdict.reason, basis]
    summary += [f"Likeliest cause: {d.cause}. {d.evidence}" for d in card.diagnosis[:1]]
    if card.diverged_runs:
        summary.append(_radar.divergence_in_words(card.diverged_runs, card.n_mc))
    summary += _radar.headline_sizes(card.estimates)
    headline = Toned(f"Verdict: {verdict.result}", tone_of(verdict.result))
    if verdict.acceptability and verdict.acceptability_reason:
        text = f"{headline.text}; {_ACCEPTABILITY[verdict.acceptability]}"
        headline = Toned(text, tone_of(verdict.acceptability))
        summary.insert(0, verdict.acceptability_reason)
    return Page(_TITLE, headline, summary, sections)


def _table(card: Scorecard, long_names: bool = False) -> Table:
    header = ["metric", "ρ", "γ .01", "γ .05", "γ .1", "τ", "N_i", "p", "p adj", "p ERL", "status"]
    rows = [[name, *_cells(metric)] for name, metric in card.metrics.items()]
    if long_names and any(metric.long_name for metric in card.metrics.values()):
        header.insert(1, "meaning")
        for row, metric in zip(rows, card.metrics.values(), strict=True):
            row.insert(1, metric.long_name)
    caption = (
        "ρ and its thresholds γ are percentages, from TR-1134; a starred threshold is exceeded, and"
        f" one of 100 cannot be. τ is in {card.time_unit or 'units of time'}. The status follows"
        " p adj, which allows for testing every metric. p ERL is the global envelope's, alone."
    )
    return Table(header, rows, caption)


def _cells(metric: MetricScore) -> list[object]:
    thresholds = [
        Toned(f"{value:.3g}*", "warn") if metric.rho > value else value
        for value in metric.thresholds.values()
    ]
    p_values = metric.p_value, metric.p_adjusted, metric.erl_p_value
    status = Toned(metric.status, tone_of(metric.status))
    return [metric.rho, *thresholds, metric.tau, metric.n_independent, *p_values, status]


def _estimates(card: Scorecard, most: int | None = None) -> list[Block]:
    """Those that have a margin, and those that show a difference, are the last to be left out."""

    def differs(estimate: Estimate) -> bool:
        none = 1 if is_ratio(estimate.name) else 0
        return estimate.low > none or estimate.high < none

    ranked = sorted(
        card.estimates.values(), key=lambda e: (e.name not in card.margins, not differs(e))
    )
    shown = {estimate.name for estimate in ranked[:most]}
    header = ["observed against simulated", "estimate", "interval"]
    rows: list[list[object]] = [
        [name, with_units(numbers_of(e)[0], e.unit), interval_of(e), *_against_margin(card, e)]
        for name, e in card.estimates.items()
        if name in shown
    ]
    caption = (
        f"Each interval holds the true size {100 * (1 - card.verdict.alpha):g} times in 100, so"
        " among many a few exclude no difference by chance. A bias's interval allows for noise"
        " that is too slow to show in one observation."
    )
    header += ["margin", "answer"] if card.margins else []
    return [Table(header, rows, caption)] if rows else []


def _against_margin(card: Scorecard, estimate: Estimate) -> list[object]:
    if (margin := card.margins.get(estimate.name)) is None:
        return ["", ""] if card.margins else []
    answer = acceptability_of(estimate, *limits_of(estimate.name, margin))
    return [limits_in_words(estimate, margin), Toned(answer, tone_of(answer))]


def _notes(card: Scorecard) -> list[Block]:
    """The scorecard's notes, and the metrics', with each sentence said once."""
    metrics_by_note = defaultdict(list)
    for name, why in card.not_scored.items():
        metrics_by_note[f"Not scored: {why}."].append(name)
    for name, metric in card.metrics.items():
        for note in metric.notes:
            metrics_by_note[note].append(name)
    notes = [f"{', '.join(names)}: {note}" for note, names in metrics_by_note.items()]
    return [Bullets([*card.notes, *notes])] if card.notes or notes else []


def _findings(card: Scorecard, most: int | None = None) -> list[Block]:
    texts = [m.finding.text for name in _worst_first(card) if (m := card.metrics[name]).finding]
    return [Bullets(list(dict.fromkeys(texts))[:most])] if texts else []


def _worst_first(card: Scorecard) -> list[str]:
    return sorted(card.metrics, key=lambda n: (card.metrics[n].p_adjusted, -card.metrics[n].rho))


def _worst(card: Scorecard, count: int) -> list[str]:
    """The `count` worst metrics, in the scorecard's order."""
    chosen = set(_worst_first(card)[:count])
    return [name for name in card.metrics if name in chosen]


def _conditions(card: Scorecard, conditions: Mapping[str, str]) -> list[Block]:
    rows = [["Runs", str(card.n_mc)], ["Risk α of the verdict", f"{card.verdict.alpha:g}"]]
    configs = {name: _parsed(text) for name, text in conditions.items() if name.endswith("config")}
    observed = configs.get("Observation config")
    for key, title in _KEY_CONDITIONS.items():
        if isinstance(observed, dict) and observed.get(key):
            rows.append([title, json.dumps(observed[key], ensure_ascii=False).replace('"', "")])
    rows += [[name, text] for name, text in conditions.items() if name not in configs]
    listings = [Listing(n, json.dumps(c, indent=2, ensure_ascii=False)) for n, c in configs.items()]
    return [Table(["condition", "value"], rows), *listings]


def _parsed(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


def _data(card: Scorecard) -> list[Block]:
    if not card.metrics:
        return _notes(card)
    longest = max(card.metrics.values(), key=lambda metric: metric.n_samples)
    start, end = longest._curves.time[[0, -1]]
    span = f"from {start:.10g} to {end:.10g} {card.time_unit}".strip()
    count = f"{len(card.metrics)} metrics" if len(card.metrics) > 1 else "1 metric"
    return [f"{count}, with up to {longest.n_samples} observed samples {span}.", *_notes(card)]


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


def _bars(card: Scorecard) -> Block:
    return bars(card) if card.metrics else "Nothing was observed, so there is nothing to draw."


def series(card: Scorecard, names: Sequence[str], relative: bool = False) -> Picture:
    caption = "The observation among the runs." + _omitted(card, list(names))
    return Picture("series", plots.series(card, names, relative), caption)


def bars(card: Scorecard) -> Picture:
    names = _worst(card, _MAX_BARS)
    caption = (
        "The scorecard: each metric's rejection index ρ, and TR-1134's thresholds. A low bar can"
        " fail too, if the runs spread more than the observation does."
    )
    return Picture("scorecard", plots.scorecard_bars(card, names), caption + _omitted(card, names))


def _omitted(card: Scorecard, shown: list[str]) -> str:
    return f" The {len(shown)} worst are shown." if len(shown) < len(card.metrics) else ""


def _pictures(card: Scorecard) -> Iterator[Picture]:
    if not card.metrics:
        return
    shown = []
    for picture, (wanted, is_relative, caption) in _radar.FIGURES.items():
        if names := [name for name in wanted if name in card.metrics]:
            shown += names
            yield Picture(picture, plots.series(card, names, is_relative), caption)
    if not shown:
        yield series(card, _worst(card, _MAX_SERIES))
    if not card.verdict.approximate:
        names = _worst(card, _MAX_ENVELOPES)
        caption = (
            "Global envelopes, with each metric's extreme rank length p-value. A valid observation"
            " stays inside one metric's band for the whole pass with the stated probability."
        )
        yield Picture("envelopes", plots.envelopes(card, names), caption + _omitted(card, names))


def _conclusions(card: Scorecard) -> list[Block]:
    blocks: list[Block] = [f"The verdict is {card.verdict.result}. {card.verdict.reason}"]
    if card.verdict.acceptability_reason:
        blocks.append(card.verdict.acceptability_reason)
    if card.diagnosis:
        rows = [[entry.cause, entry.evidence] for entry in card.diagnosis]
        blocks += [Table(["cause, likeliest first", "evidence"], rows), *_findings(card)]
    undecided = [name for name, metric in card.metrics.items() if metric.status == "inconclusive"]
    if undecided:
        blocks.append(
            f"Too short, or with too few runs, to count as passed: {', '.join(undecided)}."
        )
    return [*blocks, "One observation speaks for its own conditions only."]
