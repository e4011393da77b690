"""What the report of a comparison says."""

import math

from validation._compare import plots
from validation._compare.compare import UNMATCHED, Analysis
from validation._compare.difference import WANTED_POWER
from validation._compare.emulator import TOLERANCE_CONTENT
from validation._compare.result import Comparison, Estimate
from validation._report.page import Block, Bullets, Page, Picture, Section, Table, Toned, toned

_MOST_CONDITIONS = 24


def comparison_page(analysis: Analysis, response: str, pictures: bool) -> Page:
    comparison = analysis.comparison
    sections = [
        Section("Why these methods", [Bullets(comparison.reasons)]),
        Section("Tests", _tests(comparison)),
        Section("Intervals", _intervals(comparison)),
    ]
    if pictures:
        sections.insert(0, Section("The data", _pictures(analysis, response)))
    if notes := [note for note in comparison.notes if note != UNMATCHED]:
        sections.append(Section("Notes", [Bullets(notes)]))
    return Page(
        f"Live against simulated: {response}", _headline(comparison), _summary(comparison), sections
    )


def _headline(comparison: Comparison) -> Toned:
    differs = comparison.result == "different"
    if comparison.acceptability == "within":
        if differs:
            return Toned(
                "Live and simulated results differ, but the mean is within the margin", "warn"
            )
        return Toned("The simulation's mean is within the margin", "good")
    if comparison.acceptability == "outside":
        return Toned("Live and simulated results differ by more than the margin", "bad")
    if differs:
        return Toned("Live and simulated results differ", "bad")
    if comparison.result == "inconclusive":
        return Toned("Inconclusive: too few independent rows to show a difference", "warn")
    return Toned("No difference was found, which does not prove agreement", "plain")


def _summary(comparison: Comparison) -> list[str]:
    difference = comparison.difference
    rows = f"{comparison.n_live} live and {comparison.n_sim} simulated rows"
    if comparison.tau is not None:
        rows += f", after thinning by τ = {comparison.tau:.3g}"
    lines = [f"{rows}."]
    if not math.isnan(comparison.p_value):
        votes = [test for test in comparison.tests if test.p_adjusted == comparison.p_value]
        lead = f" ({votes[0].name})" if comparison.result == "different" else ""
        lines[0] += (
            f" Allowing for all tests, p = {comparison.p_value:.3g}{lead}"
            f" against α = {comparison.alpha:g}."
        )
    lines.append(
        f"The {difference.name}, live − sim, is {toned(difference.value).text}"
        f" ({_confidence(comparison)} interval: {_span(difference)})."
    )
    if not math.isnan(comparison.detectable):
        lines[-1] += (
            f" This much data finds one of {toned(comparison.detectable).text} with a power of"
            f" {WANTED_POWER:g}."
        )
    if comparison.by_condition:
        worst = max(comparison.by_condition, key=lambda part: abs(part.value))
        lines.append(f"It is largest at {worst.name}: {toned(worst.value).text} ({_span(worst)}).")
    return lines + _margin(comparison) + [UNMATCHED] * (UNMATCHED in comparison.notes)


def _margin(comparison: Comparison) -> list[str]:
    if comparison.acceptability is None:
        hint = "To test for agreement, give the largest acceptable difference with --margin."
        return [hint] * (comparison.result != "different")
    scope = "overall and in every condition" if comparison.by_condition else "on average"
    line = {
        "within": f"It is within ±{comparison.margin:g} {scope}. The margin does not judge spread.",
        "outside": f"It is beyond ±{comparison.margin:g}, overall or in some condition.",
        "undecided": f"The data cannot tell whether it is within ±{comparison.margin:g} {scope}.",
    }[comparison.acceptability]
    if comparison.power is not None:
        line += f" The power against an overall difference of that size is {comparison.power:.2f}"
        needed = comparison.n_live_needed
        line += f"; {WANTED_POWER:g} takes about {needed} independent live rows." if needed else "."
    return [line]


def _tests(comparison: Comparison) -> list[Block]:
    rows = [
        [
            Toned(test.name, "bad" if test.p_adjusted <= comparison.alpha else "plain"),
            test.statistic,
            test.p_value,
            test.p_adjusted,
            test.effect.name,
            test.effect.value,
            _span(test.effect),
        ]
        for test in comparison.tests
    ]
    interval = f"{_confidence(comparison)} interval"
    header = ["test", "statistic", "p", "adjusted p", "effect", "size", interval]
    assumptions = {
        test.name.partition(":")[0]: test.assumptions
        + "".join(f" [{key.replace('_', ' ')}: {toned(x).text}]" for key, x in test.details.items())
        for test in comparison.tests
    }
    return [
        Table(header, rows, "Only adjusted p-values decide."),
        Bullets([f"{name}: {text}" for name, text in assumptions.items()]),
    ]


def _intervals(comparison: Comparison) -> list[Block]:
    groups = list(comparison.intervals.items())
    header = [
        "source" if "live" in comparison.intervals else "simulated condition",
        "centre",
        *(f"{part.name} interval" for part in groups[0][1]),
    ]
    rows = [[name, parts[0].value, *map(_span, parts)] for name, parts in groups]
    meaning = f"Intervals are at {_confidence(comparison)} confidence."
    if comparison.distribution != "binary":
        meaning += (
            " They hold the centre, the next result, and"
            f" {100 * TOLERANCE_CONTENT:g} % of all results, if the scatter is"
            f" {'log-' * (comparison.distribution == 'skewed')}normal."
        )
    if max(len(rows), len(comparison.by_condition)) > _MOST_CONDITIONS:
        meaning += f" Only {_MOST_CONDITIONS} conditions are shown; result.json has them all."
    blocks: list[Block] = [meaning, Table(header, rows[:_MOST_CONDITIONS])]
    if comparison.by_condition:
        rows = [[part.name, part.value, _span(part)] for part in _largest(comparison)]
        blocks.append(Table(["condition", "live − sim", "confidence interval"], rows))
    return blocks


def _pictures(analysis: Analysis, response: str) -> list[Block]:
    comparison, samples, curves = analysis
    level = _confidence(comparison)
    png = plots.differences(comparison, _largest(comparison), response)
    blocks: list[Block] = [
        Picture("differences", png, f"The {comparison.difference.name}, with {level} intervals.")
    ]
    if comparison.distribution == "binary":
        return blocks
    if samples.factors:
        png = plots.predictions(comparison, samples, response, _MOST_CONDITIONS)
        caption = f"The live results against the simulation's {level} prediction intervals."
        blocks.append(Picture("predictions", png, caption))
    else:
        png = plots.distributions(samples, response, comparison.distribution == "skewed")
        blocks.append(Picture("distributions", png, "The rows that were tested."))
    if curves:
        blocks.append(Picture("series", plots.series(curves, response), "The series, unthinned."))
    return blocks


def _largest(comparison: Comparison) -> list[Estimate]:
    """The conditions that differ most, by their difference."""
    ranked = sorted(comparison.by_condition, key=lambda part: -abs(part.value))
    return sorted(ranked[:_MOST_CONDITIONS], key=lambda part: -part.value)


def _confidence(comparison: Comparison) -> str:
    return f"{100 * (1 - comparison.alpha):g} %"


def _span(estimate: Estimate) -> str:
    if math.isnan(estimate.low):
        return "none"
    return f"{toned(estimate.low).text} to {toned(estimate.high).text}"
