"""What the report of a comparison says: the answer, and then its grounds."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from validation._compare import plots
from validation._compare.emulator import TOLERANCE_CONTENT
from validation._compare.result import PLURALS, MethodResult
from validation._estimate import Estimate
from validation.report._page import Block, Bullets, Page, Picture, Section, Table, Toned, toned

if TYPE_CHECKING:
    from validation._compare.comparison import ComparedData, Comparison

_MOST_CONDITIONS = 24
_MOST_NOTES = 6
_SIDES = {"two-sided": "differ from", "greater": "lie above", "less": "lie below"}
_DIRECTIONS = {"greater": 1, "less": -1}
_SIGNS = {
    **dict.fromkeys(("t", "wilcoxon", "regression"), "the overall level"),
    **dict.fromkeys(("fisher_exact", "binomial"), "the success rate"),
    "emulation": "the scatter about the simulated mean",
    "conditions": "single conditions",
    "ise": "the course of the series",
}


def comparison_page(analysis: ComparedData, pictures: bool) -> Page:
    comparison, response, sections = analysis.comparison, analysis.response, []
    if analysis.evidence:
        sections = [
            Section("Tests", _tests(comparison)),
            Section("Intervals", _intervals(comparison)),
            Section("Why these methods", [Bullets(comparison.reasons)]),
        ]
        if pictures:
            sections.insert(0, Section("The data", _pictures(analysis, response)))
    if len(comparison.notes) > _MOST_NOTES:
        sections.append(Section("More notes", [Bullets(comparison.notes[_MOST_NOTES:])]))
    summary = [*_summary(analysis), *comparison.notes[:_MOST_NOTES]]
    return Page(f"Live against simulated: {response}", _headline(analysis), summary, sections)


def _quantity(analysis: ComparedData) -> str:
    if analysis.comparison.distribution == "categorical":
        return "every category's share"
    if analysis.evidence and analysis.evidence.samples.second is not None:
        return "the mean on each axis"
    return "the success rate" if analysis.comparison.distribution == "binary" else "the mean"


def _headline(analysis: ComparedData) -> Toned:
    comparison, quantity = analysis.comparison, _quantity(analysis)
    other = f"the stated {comparison.against}" if comparison.against else "the simulated ones"
    differ = f"The live results {_SIDES[comparison.alternative]} {other}"
    if comparison.acceptability == "outside":
        return Toned(f"The live results differ from {other} by more than the margin", "bad")
    if comparison.acceptability == "within":
        if comparison.result == "different":
            return Toned(f"{differ}, but {quantity} is within the margin", "warn")
        return Toned(f"{quantity.capitalize()} is within the margin", "good")
    if comparison.result == "different":
        return Toned(differ, "bad")
    if comparison.result == "inconclusive":
        return Toned(f"The data cannot tell whether {differ[0].lower()}{differ[1:]}", "warn")
    if comparison.acceptability == "undecided":
        return Toned(f"The data cannot tell whether {quantity} is within the margin", "warn")
    if comparison.doubts:
        return Toned("No difference was found, but some live rows could not be judged", "warn")
    if comparison.alternative != "two-sided":
        return Toned(f"Nothing shows that {differ[0].lower()}{differ[1:]}", "plain")
    return Toned("No difference was found, which does not prove agreement", "plain")


def _summary(analysis: ComparedData) -> list[str]:
    comparison, difference = analysis.comparison, analysis.comparison.difference
    lines = list(comparison.doubts)
    if analysis.evidence is None:
        return lines
    other = "stated" if comparison.against else "simulated"
    lines.append(f"The {difference.name}, live minus {other}, is {_sized(difference, comparison)}.")
    if comparison.by_condition and analysis.evidence.samples.factors:
        worst = max(comparison.by_condition, key=lambda part: abs(part.value))
        lines.append(f"It is largest at {worst.name}: {_sized(worst, comparison)}.")
        if sign := _DIRECTIONS.get(comparison.alternative):
            asked = max(comparison.by_condition, key=lambda part: sign * part.value)
            if asked is not worst:
                extreme = "highest" if sign > 0 else "lowest"
                lines.append(f"It is {extreme} at {asked.name}: {_sized(asked, comparison)}.")
    lines += _strongest(comparison) + _margin(analysis)
    counts = [("live", comparison.rows_live, comparison.n_live)]
    if not comparison.against:
        counts.append(("simulated", comparison.rows_sim, comparison.n_sim))
    used = []
    for name, rows, units in counts:
        used.append(f"{rows:,} {name} {'row' if rows == 1 else 'rows'}")
        if units != rows:
            used[-1] += (
                f" in {units:,} {comparison.unit if units == 1 else PLURALS[comparison.unit]}"
            )
    return [*lines, f"This rests on {' and '.join(used)}."]


def _strongest(comparison: Comparison) -> list[str]:
    if math.isnan(comparison.p_value):
        return []
    odds = f"p = {comparison.p_value:.2g}, against α = {comparison.alpha:g}"
    if comparison.result != "different":
        line = f"No test shows a difference ({odds})."
        if comparison.alternative in _DIRECTIONS:
            line = (
                f"The tests asked only whether the live results {_SIDES[comparison.alternative]},"
                f" and none shows that ({odds})."
            )
        if comparison.result == "undetected" and not math.isnan(comparison.detectable):
            size = toned(comparison.detectable).text
            line += f" An overall difference of {size} would show about four times in five."
        return [line]
    tests = [t for t in comparison.tests + comparison.checks if t.p_adjusted <= comparison.alpha]
    signs = list(dict.fromkeys(map(_sign, sorted(tests, key=lambda t: t.p_adjusted))))[:3]
    lines = [f"The difference is more than chance ({odds}). It shows in {', and in '.join(signs)}."]
    for test in tests:
        if test.method == "emulation" and not math.isnan(test.effect.value):
            further = test.statistic > 1
            line = (
                f"The live rows lie {'further from' if further else 'nearer to'} the simulated mean"
                " than the simulated rows do"
            )
            if further and test.effect.high < 1 - comparison.alpha:
                line += (
                    f": {100 * test.effect.value:.0f} % are inside the simulation's"
                    f" {_confidence(comparison)} prediction intervals"
                )
            lines.append(f"{line}.")
    return lines


def _sign(test: MethodResult) -> str:
    """What a test that rejects has seen."""
    if factor := test.name.partition("source × ")[2]:
        return f"the effect of {factor}"
    return _SIGNS.get(test.method, "the distribution")


def _margin(analysis: ComparedData) -> list[str]:
    comparison, data = analysis.comparison, analysis.evidence
    if comparison.acceptability is None or data is None:
        hint = "To test for agreement, give the largest acceptable difference with --margin."
        return [hint] if comparison.result == "undetected" else []
    margin, cells, scope = f"±{comparison.margin:g}", len(data.reference.cell_names), ""
    if data.reference.continuous:
        scope = f" on average in each of {cells} bands of {' and '.join(data.reference.continuous)}"
    elif cells > 1:
        scope = f" in each of the {cells} live conditions"
    if comparison.acceptability == "within":
        return [f"The difference is within {margin}{scope}. The margin does not judge the spread."]
    if comparison.acceptability == "outside":
        return [
            f"The difference is beyond {margin}{' in at least one condition' if scope else ''}."
        ]
    line = f"The data cannot tell whether the difference is within {margin}{scope}."
    if comparison.result != "inconclusive" and (comparison.n_live_needed or 0) > comparison.n_live:
        line += (
            f" To find an overall difference of that size takes about {comparison.n_live_needed:,}"
            f" live {PLURALS[comparison.unit]}."
        )
    return [line]


def _tests(comparison: Comparison) -> list[Block]:
    tests = comparison.tests + comparison.checks
    rows = [
        [
            Toned(test.name, "bad" if test.p_adjusted <= comparison.alpha else "plain"),
            *(test.statistic, test.p_value, test.p_adjusted),
            *(test.effect.name, test.effect.value, _span(test.effect)),
        ]
        for test in tests
    ]
    interval = f"{_confidence(comparison)} interval"
    header = ["test", "statistic", "p", "adjusted p", "effect", "size", interval]
    assumptions = {
        test.name.partition(":")[0]: test.assumptions
        + "".join(f" [{key.replace('_', ' ')}: {toned(x).text}]" for key, x in test.details.items())
        for test in tests
    }
    return [
        Table(header, rows, "Only adjusted p-values decide."),
        Bullets([f"{name}: {text}" for name, text in assumptions.items()]),
    ]


def _intervals(comparison: Comparison) -> list[Block]:
    groups = list(comparison.intervals.items())
    header = [
        "source" if "live" in comparison.intervals else "simulated condition",
        "geometric mean" if comparison.distribution == "skewed" else "mean",
        *(f"{part.name} interval" for part in groups[0][1]),
    ]
    rows = [[name, parts[0].value, *map(_span, parts)] for name, parts in groups]
    meaning = f"Intervals are at {_confidence(comparison)} confidence."
    if len(header) > 3:
        meaning += (
            f" They hold the {header[1]}, the next result, and {100 * TOLERANCE_CONTENT:g} % of all"
            " results, if the scatter is normal as tested."
        )
    if max(len(rows), len(comparison.by_condition)) > _MOST_CONDITIONS:
        meaning += f" Only {_MOST_CONDITIONS} conditions are shown; result.json has them all."
    blocks: list[Block] = [meaning, Table(header, rows[:_MOST_CONDITIONS])]
    if comparison.by_condition:
        rows = [[part.name, part.value, _span(part)] for part in _largest(comparison)]
        blocks.append(Table(["condition", "difference", "confidence interval"], rows))
    return blocks


def _pictures(analysis: ComparedData, response: str) -> list[Block]:
    comparison, data, curves, _ = analysis
    level = _confidence(comparison)
    png = plots.differences(comparison, _largest(comparison), response)
    blocks: list[Block] = [Picture("differences", png, f"The differences, with {level} intervals.")]
    if data is None or comparison.distribution in ("binary", "categorical"):
        return blocks
    if data.samples.second is not None:
        png = plots.misses(data.samples, [name.removeprefix("mean ") for name in data.parts])
        blocks.append(Picture("misses", png, "The misses, in all conditions together."))
    elif data.samples.factors and not comparison.against:
        png = plots.predictions(comparison, data.samples, response, _MOST_CONDITIONS)
        caption = f"The live results against the simulation's {level} prediction intervals."
        blocks.append(Picture("predictions", png, caption))
    else:
        png = plots.distributions(data.samples, response, comparison.distribution == "skewed")
        blocks.append(Picture("distributions", png, "The rows that were tested."))
    if curves:
        blocks.append(Picture("series", plots.series(curves, response), "The series."))
    return blocks


def _largest(comparison: Comparison) -> list[Estimate]:
    """The conditions that differ most, in their own order."""
    parts = comparison.by_condition
    ranked = sorted(range(len(parts)), key=lambda index: -abs(parts[index].value))
    return [parts[index] for index in sorted(ranked[:_MOST_CONDITIONS])]


def _confidence(comparison: Comparison) -> str:
    return f"{100 * (1 - comparison.alpha):g} %"


def _sized(estimate: Estimate, comparison: Comparison) -> str:
    value = toned(estimate.value).text
    if math.isnan(estimate.low):
        return value
    return f"{value} ({_confidence(comparison)} interval: {_span(estimate)})"


def _span(estimate: Estimate) -> str:
    if math.isnan(estimate.low):
        return "none"
    return f"{toned(estimate.low).text} to {toned(estimate.high).text}"
