"""Where the scope is supported."""

from __future__ import annotations

import itertools
from typing import TYPE_CHECKING

import numpy as np

from validation._level.coverage import beyond_hull, support, volume
from validation._level.scope import Scope
from validation.design._factors import Factor
from validation.report import plotting

if TYPE_CHECKING:
    from validation._level.assess import Assessment

MOST_PANELS = 9
_GRID = np.linspace(0, 1, 81)
_BANDS = [0, 0.25, 0.5, 0.75, 0.999, 1.001]
_BAND_COLOURS = ["#e08a4e", "#eeb083", "#f7d3b7", "#fdeee2", "#ffffff"]


@plotting.drawn
def support_map(assessment: Assessment) -> plotting.Figure:
    """A panel for each pair of continuous factors, in each combination of levels with rows."""
    scope, places = assessment.scope, assessment.places
    dimensions = len(scope.continuous)
    pairs = itertools.combinations(range(dimensions), min(dimensions, 2))
    views = list(itertools.islice(itertools.product(places.cells().items(), pairs), MOST_PANELS))
    figure, panels = plotting.panels(len(views), 3, 4.6 if len(views) == 1 else 2.9)
    for axes, ((cell, rows), pair) in zip(panels, views, strict=True):
        points, fidelity = places.cube[rows][:, pair], assessment.row_fidelity[rows]
        bands = _shade(axes, np.unique(points, axis=0))
        _grey_out(axes, scope, cell, pair)
        heights = points[:, 1] if len(pair) == 2 else fidelity
        size = 36 if len(rows) < 200 else 6
        dots = axes.scatter(
            points[:, 0], heights, size, fidelity, vmin=0, vmax=1, clip_on=False, zorder=3
        )
        axes.set(title=plotting.label(scope.describe_cell(cell)), ylabel="fidelity")
        axes.grid(visible=False)
        for axis, index in zip((axes.xaxis, axes.yaxis), pair, strict=False):
            _in_own_units(axis, scope.continuous[index])
    figure.colorbar(dots, ax=panels, label="fidelity at the referent's rows", aspect=40)
    figure.colorbar(bands, ax=panels, label="support by a nearby row", ticks=[0, 0.5, 1], aspect=40)
    return figure


def _shade(axes: plotting.Axes, points: np.ndarray) -> object:
    """Colours what is far from every point, and hatches what lies outside their hull."""
    x, y = np.meshgrid(_GRID, _GRID)
    assessed = np.column_stack([x.ravel(), y.ravel()])[:, : points.shape[1]]
    scores = support(points, assessed)[0].reshape(x.shape)
    bands = axes.contourf(x, y, scores, _BANDS, colors=_BAND_COLOURS)
    beyond = np.ones(x.shape)
    if volume(points).value:
        beyond = beyond_hull(points, assessed).reshape(x.shape)
    hatching = axes.contourf(x, y, beyond, [1e-6, 2], colors="none", hatches=["//"])
    hatching.set_edgecolor(plotting.GREY)
    return bands


def _grey_out(
    axes: plotting.Axes, scope: Scope, cell: tuple[int, ...], pair: tuple[int, ...]
) -> None:
    """Covers what is excluded whatever the factors that the panel does not show."""
    for exclusion in scope.exclusions:
        applies = all(cell[axis] in numbers for axis, numbers in exclusion.levels.items())
        if applies and set(exclusion.bounds) <= set(pair):
            sides = [np.clip(exclusion.bounds.get(axis, (0, 1)), 0, 1) for axis in pair]
            heights = sides[1] if len(pair) == 2 else (0, 1)
            axes.fill_between(sides[0], *heights, color="#c8c8c8", linewidth=0, zorder=2)


def _in_own_units(axis: plotting.Axes, factor: Factor) -> None:
    ticks = factor.grid(3 if factor.log else 5)
    axis.set_ticks(ticks, [f"{factor.value(tick):.{3 if factor.log else 4}g}" for tick in ticks])
    axis.set_label_text(plotting.label(factor.name))
