"""Before and after, as a page."""

from collections.abc import Sequence

import numpy as np

from experiments._regression.comparison import Comparison, Move
from validation._report import plotting
from validation._report.page import Block, Page, Picture, Section, Table, Tone, Toned

_TONES: dict[str, Tone] = {"better": "good", "worse": "bad", "probably worse": "warn"}
_COLOURS = {"better": plotting.GREEN, "worse": plotting.RED, "probably worse": plotting.ORANGE}
_CAPTION = (
    "Levels are means over the runs. The change and its 95 % interval are the geometric mean"
    " of the paired runs' ratios."
    " Errors should shrink, NEES should near 6 and NIS 3; a sigma is neither better nor worse."
)


def regression_page(comparisons: Sequence[Comparison], passed: bool, pictures: bool) -> Page:
    sources = [c.changed for c in comparisons if c.changed != "nothing"]
    headline = Toned("Nothing changed", "good")
    if sources:
        text = f"The {' and the '.join(dict.fromkeys(sources))} changed"
        headline = Toned(f"{text}, and is no worse", "good") if passed else Toned(text, "bad")
    summary = [f"{c.name}: {c.explanation} {_verdicts(c)}" for c in comparisons]
    sections = [
        Section(c.name, _blocks(c, index, pictures))
        for index, c in enumerate(comparisons)
        if c.moves
    ]
    return Page("Regression against the baselines", headline, summary, sections)


def _verdicts(comparison: Comparison) -> str:
    before, after = comparison.verdicts
    if comparison.flipped:
        return f"The verdict flipped from {before} to {after}."
    if before != after:
        return f"An earlier release called it {before}; today's sharper test calls it {after}."
    return f"The verdict is still {after}."


def _blocks(comparison: Comparison, index: int, pictures: bool) -> list[Block]:
    settled = [move for move in comparison.moves if move.part == "settled"]
    told = {move.metric for move in settled}
    shown = [
        move
        for move in comparison.moves
        if move.part == "settled" or move.metric not in told or move.judgement.endswith("worse")
    ]
    header = [comparison.name, "part", "before", "after", "change", "95 % interval", "judgement"]
    blocks: list[Block] = [Table(header, [_row(move) for move in shown], _CAPTION)]
    drawable = [m for m in settled if m.is_ratio and np.isfinite([m.change, *m.interval]).all()]
    if pictures and drawable:
        caption = "After start-up: each metric's level relative to the baseline's."
        blocks.insert(0, Picture(f"changes_{index}", _ratios(drawable), caption))
    return blocks


def _row(move: Move) -> list[object]:
    unit = " %" if move.is_ratio else ""
    low, high = move.interval
    return [
        move.metric,
        move.part.replace("_", "-"),
        move.before,
        move.after,
        None if np.isnan(move.change) else f"{move.change:+.3g}{unit}",
        None if np.isnan(low) else f"{low:+.3g} to {high:+.3g}{unit}",
        Toned(move.judgement, _TONES.get(move.judgement, "plain")),
    ]


@plotting.drawn
def _ratios(moves: Sequence[Move]) -> plotting.Figure:
    figure, (axes,) = plotting.panels(height_in=3.0)
    ratios = np.maximum(1 + np.array([(m.change, *m.interval) for m in moves]) / 100, 1e-12)
    for position, (move, (ratio, low, high)) in enumerate(zip(moves, ratios, strict=True)):
        colour = _COLOURS.get(move.judgement, plotting.GREY)
        label = move.judgement if move.judgement in _COLOURS else "neither"
        reach = [[ratio - low], [high - ratio]]
        axes.errorbar(position, ratio, reach, fmt="o", color=colour, capsize=3, label=label)
    axes.axhline(1, color=plotting.GREY, lw=0.8)
    if ratios.max() > 20 * ratios.min():
        plotting.log_scale(axes.yaxis)
    axes.set_xticks(range(len(moves)), [move.metric for move in moves])
    axes.set_ylabel("after / before")
    plotting.legend_above(figure)
    return figure
