"""A calibration's report."""

from collections.abc import Sequence

from experiments._calibration import rates
from experiments._calibration.mismatches import MISMATCHES
from experiments._calibration.rates import (
    REPORT_ALPHA,
    TESTS,
    WANTED_POWER,
    Cell,
    IntervalCoverage,
    Rate,
)
from experiments._calibration.trials import VALID
from validation.report import Block, Page, Picture, Section, Table, Toned, plotting

_NAMES = {"verdict": "the verdict", "report": f"TR-1134's test at α = {REPORT_ALPHA:g}"}
_DASHES = {"verdict": "-", "report": "--"}


def calibration_page(
    cells: Sequence[Cell],
    coverage: Sequence[IntervalCoverage],
    wrong: Rate | None,
    n_mc: int,
    alpha: float,
    pictures: bool,
) -> Page:
    valid = {cell.n_mc: cell for cell in cells if cell.mismatch == VALID.mismatch}
    rows = [[c.n_mc, c.method, c.trials, *_rejected(c)] for c in valid.values()]
    header = ["runs", "method", "trials", *_NAMES.values()]
    caption = "Valid simulations rejected, with 95 % intervals. TR-1134's test: any metric fails."
    sections = [Section("False alarms, α", [Table(header, rows, caption)])]
    if mismatched := [cell for cell in cells if cell.mismatch != VALID.mismatch]:
        sections.append(Section("Power, 1 − β", _power_blocks(mismatched, valid[n_mc], pictures)))
    if coverage:
        sections.append(Section("The estimates' intervals", [_coverage_table(coverage, alpha)]))
    headline = Toned(f"False alarms: {valid[n_mc].rejected['verdict']}", "plain")
    summary = [f"Of {valid[n_mc].trials} valid simulations with {n_mc} runs, at α = {alpha:g}."]
    if wrong:
        summary.append(f"Of the mismatches that were caught, {wrong} got a wrong first cause.")
    return Page("Both risks, measured", headline, summary, sections)


def _coverage_table(coverage: Sequence[IntervalCoverage], alpha: float) -> Table:
    header = ["estimate", "runs", "valid model", "own mismatch", "other mismatches", "half-width"]
    rows = [
        [c.estimate, c.n_mc, c.valid, c.own_mismatch, c.other_mismatches, c.valid_half_width]
        for c in coverage
    ]
    caption = (
        f"How often each {100 * (1 - alpha):g} % interval holds the true size. The half-width is"
        " the median for a valid model, in dB, s, m, or the angles' sin or rad."
    )
    return Table(header, rows, caption)


def _rejected(cell: Cell) -> list[str]:
    return [str(cell.rejected[test]) for test in TESTS]


def _power_blocks(cells: Sequence[Cell], valid: Cell, pictures: bool) -> list[Block]:
    header = ["mismatch", "size", "runs", *_NAMES.values(), "right cause", "wrong cause"]
    rows = [
        [c.mismatch, c.size and f"{c.size:g}", c.n_mc, *_rejected(c), c.right_cause, c.wrong_cause]
        for c in cells
    ]
    caption = f"Mismatches caught, of {cells[0].trials} trials each, with 95 % intervals."
    blocks: list[Block] = [Table(header, rows, caption)]
    curves = rates.power_curves(cells)
    if curves:
        smallest = [
            [MISMATCHES[name].axis_label, n_mc, *(_smallest(curve, test) for test in TESTS)]
            for (name, n_mc), curve in curves.items()
        ]
        header = [f"smallest caught {100 * WANTED_POWER:g} % of the time", "runs", *_NAMES.values()]
        caption = "Interpolated. TR-1134's test has more false alarms, which flatters it here."
        blocks.append(Table(header, smallest, caption))
    if not pictures:
        return blocks
    if curves:
        blocks.append(Picture("power", _power_figure(curves), "Power against the mismatch's size."))
    caption = f"ROC curves with {valid.n_mc} runs: the two tests at equal false alarms."
    at_n_mc = [c for c in cells if c.n_mc == valid.n_mc and " + " not in c.mismatch]
    return [*blocks, Picture("roc", _roc_figure(at_n_mc, valid), caption)]


def _smallest(curve: Sequence[Cell], test: str) -> str:
    relation, size = rates.smallest_caught(curve, test)
    none_at = MISMATCHES[curve[0].mismatch].none_at
    return f"{relation} {none_at + float(f'{(size or 0) - none_at:.2g}'):g}".removeprefix("= ")


@plotting.drawn
def _power_figure(curves: dict[tuple[str, int], list[Cell]]) -> plotting.Figure:
    names = list(dict.fromkeys(name for name, _ in curves))
    ensemble_sizes = sorted({n_mc for _, n_mc in curves}, reverse=True)
    figure, all_axes = plotting.panels(len(names), 3, 3.2)
    for (name, n_mc), curve in curves.items():
        axes, sizes = all_axes[names.index(name)], [rates.departure(cell) for cell in curve]
        for test in TESTS:
            power = [100 * cell.rejected[test].rate for cell in curve]
            label = f"{n_mc} runs, {'TR-1134' if test == 'report' else test}"
            colour = f"C{ensemble_sizes.index(n_mc)}"
            axes.plot(sizes, power, "o", c=colour, ls=_DASHES[test], ms=3, label=label)
        if min(sizes) > 0:
            plotting.log_scale(axes.xaxis)
        axes.set_xticks(sizes, [f"{cell.size:g}" for cell in curve], rotation=45)
        axes.minorticks_off()
        axes.set(xlabel=MISMATCHES[name].axis_label, ylabel="caught (%)", ylim=(-2, 102))
    plotting.legend_above(figure)
    return figure


@plotting.drawn
def _roc_figure(cells: Sequence[Cell], valid: Cell) -> plotting.Figure:
    """For each mismatch, the size that tells most: the one caught nearest to 70 % of the time."""
    names = list(dict.fromkeys(cell.mismatch for cell in cells))
    figure, all_axes = plotting.panels(len(names), 3, 3.2)
    for axes, name in zip(all_axes, names, strict=True):
        own = [cell for cell in cells if cell.mismatch == name]
        cell = min(own, key=lambda cell: abs(cell.rejected["verdict"].rate - 0.7))
        axes.plot([0, 100], [0, 100], color=plotting.LIGHT_GREY, lw=0.8)
        for test in TESTS:
            false_alarms, power = rates.roc(valid, cell, test)
            label = "TR-1134's test" if test == "report" else _NAMES[test]
            axes.plot(100 * false_alarms, 100 * power, ls=_DASHES[test], label=label)
        title = name if cell.size is None else f"{MISMATCHES[name].axis_label}: {cell.size:g}"
        axes.set(title=title, xlabel="false alarms (%)", ylabel="caught (%)")
    plotting.legend_above(figure)
    return figure
