"""The tests that hold one sample against another, within conditions if there are any."""

import functools
import math
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import stats

from validation._compare import effects, statistics
from validation._compare.evidence import ComparedUnits, Trial
from validation._compare.result import Method, MethodResult
from validation._compare.shuffles import share_as_large
from validation._estimate import Estimate
from validation._rows.samples import group_numbers


def mean_test(data: ComparedUnits) -> Trial:
    name = data.named("Log t" if data.distribution == "skewed" else "Welch t")
    t = float(data.rows.observed(statistics.welch_t)[0])
    result = MethodResult("t", name, t, math.nan, data.difference, "It sees only a shift.")
    live, sim = data.rows.sides
    if not data.is_plain or not (np.ptp(live) or np.ptp(sim)):
        return data.trial(result, data.shuffled(statistics.welch_t), data.mean_p)
    test = effects.t_test(live, sim, data.request.alternative)
    assumptions = (
        "Independent rows, roughly normal as tested. It sees only a shift. With five rows or fewer"
        " on a side, Student's test stands in if it is the more cautious."
    )
    result = replace(result, statistic=test.statistic, p_value=test.pvalue, assumptions=assumptions)
    return Trial(replace(result, details={"degrees_of_freedom": test.df}))


def _gap(data: ComparedUnits, method: Method, name: str, gap: statistics.Statistic) -> MethodResult:
    distance = float(data.directed(data.rows.observed(gap)))
    effect = effects.cdf_gap(distance, data.rows.unit_counts, data.request.alpha)
    return MethodResult(method, data.named(name), distance, math.nan, effect, "")


def kolmogorov_smirnov(data: ComparedUnits) -> Trial:
    result = _gap(data, "ks", "Two-sample K-S", statistics.ks_distance)
    if not data.is_plain:
        return data.trial(result, data.shuffled(statistics.ks_distance))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "ks_2samp: Exact")  # its asymptotic value will do
        # SciPy's alternative is about the distribution functions, so the sides change places.
        test = stats.ks_2samp(*reversed(data.rows.sides), alternative=data.request.alternative)
    assumptions = "Independent rows. Ties make it cautious."
    return Trial(replace(result, p_value=test.pvalue, assumptions=assumptions))


def _ks1(data: ComparedUnits) -> Trial:
    result = _gap(data, "ks1", "One-sample K-S", statistics.distance_from_normal)
    known = stats.kstwo if data.request.alternative == "two-sided" else stats.ksone
    result = replace(
        result,
        assumptions="The reference is a normal, in logs if skewed, fitted to the simulation.",
        details={"p_if_reference_known": known.sf(result.statistic, data.rows.live.sum())},
    )
    return data.trial(result, data.shuffled(statistics.distance_from_normal))


def anderson_darling(data: ComparedUnits) -> Trial:
    shuffled = data.rows.results(statistics.anderson_darling)
    result = _gap(data, "ad", "Anderson–Darling", statistics.ks_distance)
    assumptions = "It weighs the tails more than K-S does."
    return data.trial(replace(result, statistic=shuffled[0], assumptions=assumptions), shuffled)


def _wilcoxon(data: ComparedUnits) -> Trial:
    rows = data.rows
    result = MethodResult(
        "wilcoxon",
        data.named("Wilcoxon rank sum"),
        stats.rankdata(rows.values)[rows.live].sum(),
        math.nan,
        effects.superiority(rows, data.request.alpha),
        "It measures a shift only if the two shapes are alike.",
    )
    if not data.is_plain or len(np.unique(rows.values)) < len(rows.values):
        return data.trial(result, data.shuffled(statistics.rank_shift))
    test = stats.mannwhitneyu(*rows.sides, alternative=data.request.alternative)
    return Trial(replace(result, p_value=test.pvalue))


def chi_square(data: ComparedUnits) -> Trial:
    rows, effect, cautious_p = data.rows, data.difference, None
    if data.distribution == "categorical":
        classes, cautious_p = group_numbers(data.samples.values[rows.rows]), data.mean_p
    else:  # up to ten equally full ones, with about five rows of the smaller side in each
        count = np.clip(min(map(len, rows.sides)) // 5, 2, 10)
        classes = group_numbers((stats.rankdata(rows.values) - 0.5) * count // len(rows.values))
        totals = np.array(rows.unit_counts)
        shares = np.array(
            [np.bincount(classes, side) / side.sum() for side in (rows.live, ~rows.live)]
        )
        widest = shares[:, np.abs(shares[0] - shares[1]).argmax()]
        alpha = data.request.alpha / shares.shape[1]
        effect = effects.share_difference("largest gap in a class", widest * totals, totals, alpha)
    shuffled = rows.results(functools.partial(statistics.chi_square, classes))
    result = MethodResult(
        "chi2",
        data.named("Chi-square fit"),
        shuffled[0],
        math.nan,
        effect,
        "It needs many rows to see anything.",
        {"classes": classes.max() + 1},
    )
    return data.trial(result, shuffled, cautious_p)


def p_tails(data: ComparedUnits) -> np.ndarray:
    """For each live row in the table's order, the share of simulated rows at or beyond it."""
    _, above, total = statistics.sim_rows_above(data.rows, data.rows.live[None])
    return statistics.p_tail(above, total)[np.argsort(data.rows.rows[data.rows.live])]


def _fisher_combined(data: ComparedUnits) -> Trial:
    tails = p_tails(data)
    textbook = stats.combine_pvalues(tails)
    result = MethodResult(
        "fisher_combined",
        "Fisher's combined",
        textbook.statistic,
        math.nan,
        effects.superiority(data.rows, data.request.alpha),
        "It is blind to a simulation that is too noisy.",
        {
            "degrees_of_freedom": 2 * len(tails),
            "p_one_sided_chi_square": textbook.pvalue,
            "p_uniformity": stats.ks_1samp(tails, lambda tail: tail).pvalue,
        },
    )
    if data.samples.second is not None:
        effect = replace(result.effect, name="chance that live lies further out than sim")
        assumptions = "The p-tails are taken from contours of equal density."
        result = replace(result, effect=effect, assumptions=assumptions)
    return data.trial(result, data.shuffled(statistics.fisher_mean))


def _combo(data: ComparedUnits) -> Trial:
    parts = (statistics.welch_t, statistics.ks_distance, statistics.fisher_mean)
    shuffled = np.array([data.shuffled(part) for part in parts])
    smallest = min(share_as_large(results)[0] for results in shuffled)
    assumptions = "The smallest p-value of t, K-S and Fisher's combined test."
    result = MethodResult("combo", "Combo", smallest, math.nan, data.difference, assumptions)
    return data.trial(result, shuffled, data.mean_p)


def _fisher_exact(data: ComparedUnits) -> Trial:
    table = [[int(side.sum()), int((1 - side).sum())] for side in data.samples.sides]
    odds = stats.contingency.odds_ratio(table[::-1])
    effect = Estimate("odds ratio, sim to live", odds.statistic)
    result = MethodResult("fisher_exact", "Fisher's exact", odds.statistic, math.nan, effect, "")
    if not data.is_plain:
        return data.trial(result, data.shuffled(statistics.welch_t), data.mean_p)
    low, high = odds.confidence_interval(1 - data.request.alpha)
    result = replace(
        result,
        p_value=stats.fisher_exact(table, data.request.alternative).pvalue,
        effect=replace(effect, low=low, high=high),
        assumptions="Independent trials, with one chance of success for each source.",
    )
    return Trial(result)


TESTS: dict[Method, Callable[[ComparedUnits], Trial]] = {
    "t": mean_test,
    "ks": kolmogorov_smirnov,
    "ks1": _ks1,
    "ad": anderson_darling,
    "wilcoxon": _wilcoxon,
    "chi2": chi_square,
    "fisher_combined": _fisher_combined,
    "combo": _combo,
    "fisher_exact": _fisher_exact,
}
