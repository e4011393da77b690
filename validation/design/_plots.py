"""The figures of a study's analysis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from validation.design._factors import Factor
from validation.report import plotting
from validation.report.plotting import BLUE, GREY, LIGHT_GREY, Figure, label

if TYPE_CHECKING:
    from validation.design._analysis import Analysis

_BACKGROUND_POINTS = 200


@plotting.drawn
def main_effects(factors: Sequence[Factor], analysis: Analysis, axis_label: str) -> Figure:
    figure, all_axes = plotting.panels(len(factors), 2 if len(factors) < 5 else 3, 2.6)
    background = np.random.default_rng(0).random((_BACKGROUND_POINTS, len(factors)))
    for index, (factor, axes) in enumerate(zip(factors, all_axes, strict=True)):
        grid, is_factor = factor.grid(15), np.arange(len(factors)) == index
        means = [analysis.emulator(np.where(is_factor, at, background))[0].mean() for at in grid]
        runs, line = (
            at if factor.levels else [factor.value(coordinate) for coordinate in at]
            for at in (analysis.points[:, index], grid)
        )
        axes.plot(runs, analysis.in_units(analysis.response), ".", c=LIGHT_GREY, label="runs")
        style = "D" if factor.levels else "-"
        meaning = "emulator, averaged over the other factors"
        axes.plot(line, analysis.in_units(np.array(means)), style, c=BLUE, label=meaning)
        if factor.levels:
            axes.set_xticks(grid, [label(str(level), longest=16) for level in factor.levels])
            axes.set_xlim(0, 1)
        _scale(axes.xaxis, factor.log)
        _scale(axes.yaxis, analysis.log)
        axes.set(xlabel=label(factor.name), ylabel=axis_label)
    plotting.legend_above(figure)
    return figure


@plotting.drawn
def checks_and_sensitivity(analysis: Analysis, axis_label: str) -> Figure:
    figure, (left, right) = plotting.panels(2, 2, 3.4)
    actual = analysis.in_units(analysis.response)
    left.plot(*[[actual.min(), actual.max()]] * 2, c=GREY, lw=0.8)
    for (name, check), marker in zip(analysis.checks.items(), "x.", strict=True):
        predicted = analysis.in_units(check.predicted)
        left.plot(predicted, actual, marker, ms=4, label=name.replace("gaussian_", "Gaussian "))
    _scale(left.xaxis, analysis.log)
    _scale(left.yaxis, analysis.log)
    left.set(
        xlabel=f"{axis_label}, predicted without that point", ylabel=f"{axis_label}, simulated"
    )
    left.legend()
    indices = np.array([list(vars(each).values()) for each in analysis.sensitivity.values()]).T
    rows = np.arange(len(analysis.sensitivity))
    right.barh(rows - 0.2, indices[0], 0.4, xerr=indices[1], color=BLUE, label="alone")
    right.barh(
        rows + 0.2, indices[2], 0.4, xerr=indices[3], color=LIGHT_GREY, label="with interactions"
    )
    right.set_yticks(rows, [label(name, longest=26) for name in analysis.sensitivity])
    right.set(xlabel="share of the emulator's variance", xlim=(0, 1.05))
    right.invert_yaxis()
    right.legend()
    return figure


def _scale(axis: object, log: bool) -> None:
    if log:
        plotting.log_scale(axis)
