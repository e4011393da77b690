"""The answer to "how many runs?", with TR-1134's Figures 4 and 5."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from validation._planning.formulas import risk_for, threshold_for
from validation.report import plotting
from validation.report._page import Page, Picture, Section, Table, Toned

if TYPE_CHECKING:
    from validation._planning.plan import Plan

ENSEMBLE_SIZES = (10, 25, 50, 75, 100)
INDEPENDENT_COUNTS = (1, 5, 10, 25, 50, 75, 100)


@plotting.drawn
def threshold_curves(
    alpha: float, sizes: Sequence[int], plan: Plan | None = None
) -> plotting.Figure:
    figure, (axes,) = plotting.panels()
    most = max(100, 2 * plan.n_independent if plan else 0)
    counts = np.unique(np.linspace(1, most, 100).astype(int))
    for n_mc in sizes:
        axes.plot(counts, [threshold_for(n_mc, n, alpha) for n in counts], label=f"{n_mc} runs")
    if plan:
        axes.plot(plan.n_independent, plan.threshold, "ko", clip_on=False)
    axes.set(xlabel="independent samples", ylabel=f"threshold at α = {alpha:g} (%)", ylim=(0, 102))
    plotting.legend_above(figure)
    return figure


@plotting.drawn
def risk_curves(
    threshold: float, counts: Sequence[int], plan: Plan | None = None
) -> plotting.Figure:
    figure, (axes,) = plotting.panels()
    sizes = np.unique(np.linspace(2, max(100, 1.5 * plan.n_mc if plan else 0), 200).astype(int))
    for n in counts:
        axes.plot(sizes, [risk_for(n_mc, n, threshold) for n_mc in sizes], label=f"N_i = {n}")
    if plan:
        axes.plot(plan.n_mc, risk_for(plan.n_mc, plan.n_independent, threshold), "ko")
    plotting.log_scale(axes.yaxis)
    axes.set(xlabel="runs", ylabel=f"risk α at a threshold of {threshold:g} %")
    axes.set_ylim(min(1e-5, plan.alpha / 100 if plan else 1), 1.2)
    plotting.legend_above(figure)
    return figure


def plan_page(plan: Plan, pictures: bool) -> Page:
    answer = (
        f"With {plan.n_independent} independent samples, {plan.n_mc} runs give a threshold of"
        f" {plan.threshold:.3g} % at α = {plan.alpha:g}."
    )
    summary = [answer, f"An exact verdict at this α takes {plan.n_mc_exact} runs or more."]
    headline = Toned(f"Simulate {plan.n_mc} runs", "good")
    if plan.too_short:
        headline = Toned("The observation is too short to serve as an anchor", "warn")
        summary.append(
            "More runs lower the threshold, but cannot add what the observation lacks."
            f" Observe for {plan.shortest_duration:g} or longer, in the unit of tau."
        )
    sizes = sorted({*ENSEMBLE_SIZES, plan.n_mc})
    rows = [
        [
            n_mc,
            threshold_for(n_mc, plan.n_independent, plan.alpha),
            risk_for(n_mc, plan.n_independent, plan.wanted_threshold),
        ]
        for n_mc in sizes
    ]
    header = ["runs", f"threshold (%) at α = {plan.alpha:g}", f"α at {plan.wanted_threshold:g} %"]
    sections = [Section("One metric's threshold and risk", [Table(header, rows)])]
    if pictures:
        counts = sorted({*INDEPENDENT_COUNTS[:5], plan.n_independent})
        drawn = [
            Picture(
                "threshold",
                threshold_curves(plan.alpha, sizes, plan),
                "The threshold against the length of the observation; the dot is this plan.",
            ),
            Picture(
                "risk",
                risk_curves(plan.wanted_threshold, counts, plan),
                "The risk against the size of the ensemble; the dot is this plan.",
            ),
        ]
        sections.append(Section("Longer observations and larger ensembles", drawn))
    return Page("How many runs?", headline, summary, sections)
