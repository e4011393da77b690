"""A campaign's report."""

import numpy as np

from validation._campaign.result import Campaign
from validation._report import plotting
from validation._report.page import Bullets, Page, Picture, Section, Table, Tone, Toned

_TONES: dict[str, Tone] = {"consistent": "good", "inconsistent": "bad", "inconclusive": "warn"}
_MOST_ROWS, _MOST_COLUMNS = 60, 40
_DARKEST_P = 0.001


def campaign_page(campaign: Campaign, pictures: bool) -> Page:
    rows = [
        [name, one.p_tail, one.weight, one.result and Toned(one.result, _tone(one.result))]
        for name, one in campaign.passes.items()
    ]
    sections = [
        Section("Combined tests", [_tests(campaign)]),
        Section("Passes", [Table(["pass", "p-tail", "weight", "own verdict"], rows)]),
        Section("Assumptions and notes", [Bullets([*campaign.assumptions, *campaign.notes])]),
    ]
    if pictures:
        sections.insert(1, Section("The p-tails", _pictures(campaign)))
    headline = (
        f"{campaign.result.capitalize()} over {len(rows)} pass{'es' * (len(rows) > 1)}"
        f" (p = {campaign.p_value:.3g}, α = {campaign.alpha:g})"
    )
    return Page("Campaign", Toned(headline, _tone(campaign.result)), _summary(campaign), sections)


def _tone(result: str) -> Tone:
    return _TONES.get(result, "plain")


def _summary(campaign: Campaign) -> list[str]:
    summary = [campaign.reason]
    if not np.isnan(campaign.credibility):
        low, high = campaign.credibility_interval
        confidence = 1 - campaign.alpha
        summary.append(
            f"Credibility, the weighted share of passes not rejected: {campaign.credibility:.2f}"
            f" ({100 * confidence:g} % interval {low:.2f} to {high:.2f}). A valid simulation"
            f" averages {confidence:g} or more."
        )
    adjusted = campaign.metric_p_values
    if failing := sorted((p, name) for name, p in adjusted.items() if p <= campaign.alpha):
        listing = ", ".join(f"{name} (p = {p:.2g})" for p, name in failing[:8])
        summary.append(f"{len(failing)} of {len(adjusted)} metrics stand out, led by {listing}.")
    if campaign.notes:
        summary.append("The notes qualify this result.")
    return summary


def _tests(campaign: Campaign) -> Table:
    fisher = f"Fisher's combined test, {2 * len(campaign.passes)} degrees of freedom"
    uniformity = f"K-S test of uniformity, {'two' if campaign.two_sided else 'one'}-sided"
    return Table(
        ["test, taking the passes as independent", "statistic", "p-value"],
        [
            [fisher, campaign.fisher_statistic, campaign.fisher_p_value],
            [uniformity, campaign.ks_statistic, campaign.ks_p_value],
        ],
    )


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
