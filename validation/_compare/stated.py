"""One-sample tests, against a stated mean or distribution."""

import math
from dataclasses import replace

import numpy as np
from scipy import stats

from validation._compare import effects
from validation._compare.evidence import ComparedUnits, Trial
from validation._compare.result import Method, MethodResult
from validation._compare.shuffles import share_as_large

_SETTLED = 200  # beyond this many rows, the distribution of A² hardly moves
_OPPOSITE = {"greater": "less", "less": "greater", "two-sided": "two-sided"}


def one_sample(method: Method, data: ComparedUnits) -> Trial:
    request, values, unit = data.request, data.samples.values, data.units.number
    rest = np.bincount(unit, values - request.stated_mean) / np.bincount(unit)
    result = MethodResult(method, "", math.nan, math.nan, data.difference, "")
    if method == "t":
        overall = data.differences[data.largest].overall
        result = replace(result, name="One-sample t", statistic=overall.t(overall.error)[0])
        if not request.methods or not np.ptp(rest):
            assumptions = "The p-value is a cautious one, which allows for long tails."
            return Trial(replace(result, p_value=data.mean_p, assumptions=assumptions))
        test = stats.ttest_1samp(rest, 0, alternative=request.alternative)
        name, assumptions = result.name, f"Independent {data.units.plural}, roughly normal."
    elif method == "wilcoxon":
        name, assumptions = "Wilcoxon signed rank", "Scatter that is symmetric about the value."
        if not rest.any():
            return Trial(replace(result, name=name, p_value=1.0, assumptions=assumptions))
        test = stats.wilcoxon(rest, alternative=request.alternative)
    elif method == "binomial":
        name, assumptions = "Exact binomial", "Independent trials."
        test = stats.binomtest(
            int(values.sum()), len(values), request.stated_mean, request.alternative
        )
    else:
        name, assumptions = (
            "One-sample K-S",
            "Independent rows, and a distribution stated beforehand.",
        )
        test = stats.ks_1samp(values, request.law.cdf, alternative=_OPPOSITE[request.alternative])
        effect = effects.cdf_gap(test.statistic, [unit.max() + 1], request.alpha)
        result = replace(result, effect=effect)
    result = replace(
        result, name=name, statistic=test.statistic, p_value=test.pvalue, assumptions=assumptions
    )
    if method == "ad":
        result = _anderson_darling(result, data)
    return Trial(result, votes=data.units.kind == "row" or method in ("t", "wilcoxon"))


def _anderson_darling(result: MethodResult, data: ComparedUnits) -> MethodResult:
    request, values = data.request, data.samples.values
    shape = round(100 / request.alpha) - 1, min(len(values), _SETTLED)
    chance = _a_squared(np.random.default_rng(request.seed).random(shape))
    found = _a_squared(request.law.cdf(values)[None])
    p_value = share_as_large(np.concatenate([found, chance]))[0]
    return replace(result, name="One-sample Anderson–Darling", statistic=found[0], p_value=p_value)


def _a_squared(shares: np.ndarray) -> np.ndarray:
    shares, count = np.clip(np.sort(shares), 1e-15, 1 - 1e-15), shares.shape[1]
    logs = np.log(shares) + np.log1p(-shares[:, ::-1])
    return -count - logs @ np.arange(1, 2 * count, 2) / count
