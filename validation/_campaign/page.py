"""A campaign's report."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from validation.report import plotting
from validation.report._page import (
    Bullets,
    Fold,
    Page,
    Picture,
    Section,
    Table,
    Toned,
    tone_of,
)
from validation.tables._table import listed

if TYPE_CHECKING:
    from validation._campaign.result import Campaign

_MOST_ROWS, _MOST_COLUMNS = 60, 40
_MOST_NAMED = 5
_DARKEST_P = 0.001


def campaign_page(campaign: Campaign, pictures: bool) -> Page:
    count = len(campaign.passes)
    p_value = f"= {campaign.p_value:.3g}" if campaign.p_value > 1e-99 else "< 1e-99"
    headline = (
        f"{campaign.result.capitalize()} over {count} {'pass' if count == 1 else 'passes'}"
        f" (p {p_value}, α = {campaign.alpha:g})"
    )
    details = [
        Fold("The four tests", [_tests(campaign)]),
        Fold("Every pass", [_passes(campaign)]),
        Fold("Assumptions", [Bullets(campaign.assumptions)]),
    ]
    sections = [Section("The p-tails", _pictures(campaign))] if pictures else []
    sections.append(Section("Details", details))
    return Page("Campaign", Toned(headline, tone_of(campaign.result)), _summary(campaign), sections)


def _summary(campaign: Campaign) -> list[str]:
    summary = [campaign.reason]
    if rejected := [name for name, one in campaign.passes.items() if one.rejected]:
        rejected.sort(key=lambda name: campaign.passes[name].p_tail)
        judged = sum(one.rejected is not None for one in campaign.passes.values())
        summary.append(
            f"Passes rejected by themselves: {len(rejected)} of {judged}, against"
            f" {campaign.alpha * judged:.3g} by chance. Worst: {listed(rejected[:_MOST_NAMED])}."
        )
    if not np.isnan(campaign.credibility):
        low, high = campaign.credibility_interval
        confidence = 1 - campaign.alpha
        summary.append(
            f"The credibility, or weighted share of passes not rejected, is"
            f" {campaign.credibility:.2f} ({100 * confidence:g} % interval {low:.2f} to"
            f" {high:.2f}). A valid simulation averages {confidence:g} or more."
        )
        if campaign.result == "inconsistent" and high >= confidence:
            summary.append(
                "That share alone could be chance: the verdict uses every p-tail's size."
            )
    adjusted = campaign.metric_p_values
    if failing := sorted((p, name) for name, p in adjusted.items() if p <= campaign.alpha):
        listing = ", ".join(f"{name} (p = {p:.2g})" for p, name in failing[:_MOST_NAMED])
        summary.append(
            f"Metrics that stand out: {len(failing)} of {len(adjusted)}, led by {listing}."
        )
    summary.append(
        f"Taken one at a time, Fisher's test gives p = {campaign.fisher_p_value:.2g}, the K-S test"
        f" {campaign.ks_p_value:.2g}, the count of extreme passes {campaign.rejected_p_value:.2g},"
        f" and the few most extreme {campaign.smallest_p_value:.2g}."
    )
    return [*summary, *campaign.notes, campaign.assumptions[0]]


def _tests(campaign: Campaign) -> Table:
    fisher = f"Fisher's combined test, {2 * len(campaign.passes)} degrees of freedom"
    sides = "two-sided" if campaign.two_sided else "one-sided"
    return Table(
        [f"{sides} test, taking the passes as independent", "statistic", "p-value"],
        [
            [fisher, campaign.fisher_statistic, campaign.fisher_p_value],
            ["K-S test of uniformity", campaign.ks_statistic, campaign.ks_p_value],
            ["The count of extreme passes", None, campaign.rejected_p_value],
            ["The few most extreme passes", None, campaign.smallest_p_value],
        ],
    )


def _passes(campaign: Campaign) -> Table:
    words = {True: "yes", False: "no", None: "cannot tell"}
    rows = [
        [name, one.p_tail, one.weight, words[one.rejected], one.result]
        for name, one in campaign.passes.items()
    ]
    return Table(["pass", "p-tail", "weight", "rejected", "its scorecard"], rows)


def _pictures(campaign: Campaign) -> list[Picture]:
    caption = "Steps far above the diagonal are an excess of small p-tails."
    pictures = [Picture("p_tails", _distribution(campaign), caption)]
    if campaign.metric_p_values:
        caption = (
            "Each metric's unadjusted p-value in each pass. A dot marks α or less, and grey was not"
            f" tested. At most the worst {_MOST_ROWS} passes and {_MOST_COLUMNS} metrics are shown."
        )
        pictures.append(Picture("heat_map", _heat_map(campaign), caption))
    return pictures


@plotting.drawn
def _distribution(campaign: Campaign) -> plotting.Figure:
    figure, (axes,) = plotting.panels(height_in=2.8)
    p_tails = sorted(one.p_tail for one in campaign.passes.values())
    shares = [*np.linspace(0, 1, len(p_tails) + 1), 1]
    axes.step([0, *p_tails, 1], shares, where="post", label="passes")
    axes.plot([0, 1], [0, 1], "--", color=plotting.GREY, label="uniform")
    axes.set(xlabel="p-tail", ylabel="share of passes at or below")
    plotting.legend_above(figure)
    return figure


def _worst(p_values: dict[str, float], count: int) -> list[str]:
    """The names with the smallest p-values, in their original order."""
    kept = set(sorted(p_values, key=p_values.__getitem__)[:count])
    return [name for name in p_values if name in kept]


@plotting.drawn
def _heat_map(campaign: Campaign) -> plotting.Figure:
    from matplotlib import colormaps, colors

    names = _worst({name: one.p_tail for name, one in campaign.passes.items()}, _MOST_ROWS)
    metrics = _worst(campaign.metric_p_values, _MOST_COLUMNS)
    rows = (campaign.passes[name].metrics for name in names)
    p_values = np.array([[row.get(metric, np.nan) for metric in metrics] for row in rows])
    figure, (axes,) = plotting.panels(height_in=1.2 + 0.22 * len(names))
    shades = colormaps["Oranges_r"].with_extremes(bad=plotting.LIGHT_GREY)
    image = axes.imshow(p_values, cmap=shades, norm=colors.LogNorm(_DARKEST_P, 1), aspect="auto")
    axes.plot(*np.nonzero(campaign.alpha >= p_values.T), "k.", markersize=4)
    axes.set_xticks(range(len(metrics)), [plotting.label(m, "", 16) for m in metrics], rotation=90)
    axes.set_yticks(range(len(names)), [plotting.label(name, "", 32) for name in names])
    axes.grid(False)
    figure.colorbar(image, label="p-value", format="%g", extend="min")
    return figure
