"""Before and after, as a page."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from experiments._regression.comparison import CaseChange, Move
from validation.report import Block, Page, Picture, Section, Table, Toned, plotting, readable

_TONES: dict[str, Any] = {"better": "good", "worse": "bad", "probably worse": "warn"}
_LOOKS = {
    "better": (plotting.GREEN, "s"),
    "worse": (plotting.RED, "X"),
    "probably worse": (plotting.ORANGE, "D"),
}
_LEADING = {"pe": "Position error", "NEES": "NEES", "NIS": "NIS", "nu1": "range innovation"}
_EFFICIENCY = (
    "Efficiency is the Cramér–Rao bound over the rms position error. No tracker beats 100 % but"
    " by luck."
)
_CAPTION = (
    "Levels are means over the runs. The change and its 95 % interval are the geometric mean"
    " of the paired runs' ratios."
    " Errors should shrink, NEES should near 6 and NIS the number of channels; a sigma is neither"
    " better nor worse."
)


def regression_page(comparisons: Sequence[CaseChange], passed: bool, pictures: bool) -> Page:
    sources = [c.changed for c in comparisons if c.changed != "nothing"]
    headline = Toned("Nothing changed", "good")
    if sources:
        text = f"The {' and the '.join(dict.fromkeys(sources))} changed"
        headline = Toned(f"{text}, and is no worse", "good") if passed else Toned(text, "bad")
    summary = [f"{case.name}: {_in_one_line(case)}" for case in comparisons]
    sections = [
        Section(c.name, _blocks(c, index, pictures))
        for index, c in enumerate(comparisons)
        if c.moves
    ]
    if any(np.isfinite(case.efficiency[1]) for case in comparisons):
        summary.append(_EFFICIENCY)
    return Page("Regression against the baselines", headline, summary, sections)


def _in_one_line(case: CaseChange) -> str:
    sentences = [case.explanation]
    if case.changed == "tracker":
        settled = {m.metric: m for m in reversed(case.moves) if m.part.startswith("settled")}
        leading = [settled[name] for name in _LEADING if name in settled][:2]
        told = [_in_words(move) for move in leading]
        worse = {m.metric for m in case.moves if m.judgement.endswith("worse")} - {
            m.metric for m in leading
        }
        if worse:
            told.append(f"worse in {', '.join(sorted(worse))}")
        sentences = [f"{'; '.join(told)}."] if told else sentences
    before, after = (f"{100 * share:.0f} %" for share in case.efficiency)
    if np.isfinite(case.efficiency[1]):
        is_news = np.isfinite(case.efficiency[0]) and before != after
        sentences.append(f"Efficiency {f'{before} → ' if is_news else ''}{after}.")
    return " ".join([*sentences, _verdicts(case)])


def _verdicts(comparison: CaseChange) -> str:
    before, after = comparison.verdicts
    if comparison.flipped:
        return f"The verdict flipped from {before} to {after}."
    if before != after:
        return f"An earlier release called it {before}; today's sharper test calls it {after}."
    return f"The verdict is still {after}."


def _blocks(comparison: CaseChange, index: int, pictures: bool) -> list[Block]:
    settled = [move for move in comparison.moves if move.part == "settled"]
    told = {move.metric for move in settled}
    shown = [
        move
        for move in comparison.moves
        if move.part.startswith("settled")
        or move.metric not in told
        or move.judgement.endswith("worse")
    ]
    header = [
        comparison.name,
        "part",
        "before",
        "after",
        "unit",
        "change",
        "95 % interval",
        "judgement",
    ]
    if not pictures:  # a terminal gets the macro metrics, and whatever else got worse
        shown = [
            m for m in shown if m.metric in (*_LEADING, "ve") or m.judgement.endswith("worse")
        ] or shown
    caption = f"Judged on {comparison.judged_on}. {_CAPTION}"
    blocks: list[Block] = [Table(header, [_row(move) for move in shown], caption)]
    drawable = [m for m in settled if m.is_ratio and np.isfinite([m.change, *m.interval]).all()]
    if pictures and drawable:
        caption = "After start-up: each metric's level relative to the baseline's."
        blocks.insert(0, Picture(f"changes_{index}", _ratios(drawable), caption))
    return blocks


def _levels(move: Move) -> tuple[float, float, str]:
    factor, unit = readable(max(move.before, move.after), move.unit)
    return factor * move.before, factor * move.after, "" if unit == "1" else unit


def _in_words(move: Move) -> str:
    before, after, unit = _levels(move)
    levels = f"{before:.4g} → {after:.4g} {unit}".strip()
    return f"{_LEADING[move.metric]} {levels} ({move.judgement})"


def _row(move: Move) -> list[object]:
    numbers, form, unit = np.array([move.change, *move.interval]), "+.3g", ""
    if move.is_ratio:
        unit = " %"
        if move.change >= 100:
            numbers, form, unit = 1 + numbers / 100, ".3g", " times"
    change, low, high = numbers
    return [
        move.metric,
        move.part.replace("_", "-"),
        *_levels(move),
        None if np.isnan(change) else f"{change:{form}}{unit}",
        None if np.isnan(low) else f"{low:{form}} to {high:{form}}{unit}",
        Toned(move.judgement, _TONES.get(move.judgement, "plain")),
    ]


@plotting.drawn
def _ratios(moves: Sequence[Move]) -> plotting.Figure:
    figure, (axes,) = plotting.panels(height_in=3.0)
    ratios = np.maximum(1 + np.array([(m.change, *m.interval) for m in moves]) / 100, 1e-12)
    for position, (move, (ratio, low, high)) in enumerate(zip(moves, ratios, strict=True)):
        colour, marker = _LOOKS.get(move.judgement, (plotting.GREY, "."))
        label = move.judgement if move.judgement in _LOOKS else "neither"
        reach = [[ratio - low], [high - ratio]]
        axes.errorbar(position, ratio, reach, fmt=marker, color=colour, capsize=3, label=label)
    axes.axhline(1, color=plotting.GREY, lw=0.8)
    if ratios.max() > 20 * ratios.min():
        plotting.log_scale(axes.yaxis)
    axes.set_xticks(range(len(moves)), [move.metric for move in moves])
    axes.set_ylabel("after / before")
    plotting.legend_above(figure)
    return figure
