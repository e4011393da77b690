"""The tests that hold one sample against another, within conditions if there are any."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import stats

from validation._compare import effects, shuffles
from validation._compare.result import Estimate, Method, MethodResult
from validation._rows.samples import Samples

_SHUFFLED = "Independent rows. The p-value comes from shuffling the source labels."


@dataclass(frozen=True)
class Evidence:
    """What the tests work on. `samples` are in logs if the response is skewed."""

    samples: Samples
    rows: shuffles.Shuffles
    difference: Estimate
    in_logs: bool
    alpha: float

    def named(self, name: str) -> str:
        return f"{name}, scaled" if self.samples.factors else name


def _t(data: Evidence) -> MethodResult:
    name = data.named("Log t" if data.in_logs else "Welch t")
    test = effects.t_test(*data.rows.sides)
    if data.samples.factors or np.isnan(test.pvalue):
        p_value = data.rows.p_value(shuffles.welch_t)
        return MethodResult("t", name, test.statistic, p_value, data.difference, _SHUFFLED)
    assumptions = (
        f"Independent rows, roughly {'log-' * data.in_logs}normal. It sees only a shift. With five"
        " rows or fewer on a side, Student's test stands in if it is the more cautious."
    )
    details = {"degrees_of_freedom": test.df}
    return MethodResult(
        "t", name, test.statistic, test.pvalue, data.difference, assumptions, details
    )


def _ks(data: Evidence) -> MethodResult:
    distance = data.rows.observed(shuffles.ks_distance)
    if data.samples.factors:
        p_value, assumptions = data.rows.p_value(shuffles.ks_distance), _SHUFFLED
    else:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "ks_2samp: Exact")  # its asymptotic value will do
            p_value = stats.ks_2samp(*data.rows.sides).pvalue
        assumptions = "Independent rows. Ties make it cautious."
    effect = effects.cdf_gap(distance, data.rows, data.alpha)
    return MethodResult("ks", data.named("Two-sample K-S"), distance, p_value, effect, assumptions)


def _ks1(data: Evidence) -> MethodResult:
    distance = data.rows.observed(shuffles.distance_from_normal)
    return MethodResult(
        "ks1",
        data.named("One-sample K-S"),
        distance,
        data.rows.p_value(shuffles.distance_from_normal),
        effects.cdf_gap(distance, data.rows, data.alpha),
        f"The reference is a {'log-' * data.in_logs}normal fitted to the simulation. {_SHUFFLED}",
        {"p_if_reference_known": stats.kstwo.sf(distance, data.rows.live.sum())},
    )


def _wilcoxon(data: Evidence) -> MethodResult:
    rows = data.rows
    if data.samples.factors or len(np.unique(rows.values)) < len(rows.values):
        p_value, assumptions = rows.p_value(shuffles.rank_shift), _SHUFFLED
    else:
        p_value, assumptions = stats.mannwhitneyu(*rows.sides).pvalue, "Independent rows."
    return MethodResult(
        "wilcoxon",
        data.named("Wilcoxon rank sum"),
        stats.rankdata(rows.values)[rows.live].sum(),
        p_value,
        effects.superiority(rows, data.alpha),
        f"{assumptions} It measures a shift only if the two shapes are alike.",
    )


def _chi2(data: Evidence) -> MethodResult:
    rows = data.rows
    counts = shuffles.class_counts(rows, np.array([rows.live, ~rows.live]))
    totals, classes = counts.sum(axis=1), counts.shape[1]
    gaps = (
        effects.share_difference("largest gap in a class", column, totals, data.alpha / classes)
        for column in counts.T
    )
    return MethodResult(
        "chi2",
        data.named("Chi-square fit"),
        rows.observed(shuffles.chi_square),
        rows.p_value(shuffles.chi_square),
        max(gaps, key=lambda gap: abs(gap.value)),
        f"{_SHUFFLED} It needs many rows to see anything.",
        {"classes": classes},
    )


def _fisher_combined(data: Evidence) -> MethodResult:
    rows = data.rows
    upper_tails = shuffles.p_tails(rows, rows.live[None])[0, 0]
    textbook = stats.combine_pvalues(upper_tails)
    return MethodResult(
        "fisher_combined",
        "Fisher's combined",
        textbook.statistic,
        rows.p_value(shuffles.fisher_either_way),
        effects.superiority(rows, data.alpha),
        f"{_SHUFFLED} It is two-sided, but blind to a simulation that is too noisy.",
        {
            "degrees_of_freedom": 2 * len(upper_tails),
            "p_one_sided_chi_square": textbook.pvalue,
            "p_uniformity": stats.kstest(upper_tails, "uniform").pvalue,
        },
    )


def _combo(data: Evidence) -> MethodResult:
    parts = (shuffles.welch_t, shuffles.ks_distance, shuffles.fisher_either_way)
    smallest = np.min([shuffles.share_as_large(data.rows.results(part)) for part in parts], axis=0)
    return MethodResult(
        "combo",
        "Combo",
        smallest[0],
        shuffles.share_as_large(-smallest)[0],
        data.difference,
        f"The smallest p-value of t, K-S and Fisher's combined test. {_SHUFFLED}",
    )


def _fisher_exact(data: Evidence) -> MethodResult:
    table = [[int(side.sum()), int((1 - side).sum())] for side in reversed(data.samples.sides)]
    odds = stats.contingency.odds_ratio(table)
    interval = odds.confidence_interval(1 - data.alpha)
    return MethodResult(
        "fisher_exact",
        "Fisher's exact",
        odds.statistic,
        stats.fisher_exact(table).pvalue,
        Estimate("odds ratio, sim to live", odds.statistic, *interval),
        "Independent trials, with one chance of success for each source.",
    )


TESTS: dict[Method, Callable[[Evidence], MethodResult]] = {
    "t": _t,
    "ks": _ks,
    "ks1": _ks1,
    "wilcoxon": _wilcoxon,
    "chi2": _chi2,
    "fisher_combined": _fisher_combined,
    "combo": _combo,
    "fisher_exact": _fisher_exact,
}
