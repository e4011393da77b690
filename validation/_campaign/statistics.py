"""Tests on p-tails, and Eq. 7 of Zhou et al.

A valid simulation's p-tails need not be uniform. Ranks are discrete and approximate p-values
are conservative, so all that holds is P(p ≤ x) ≤ x. A test that only small p-tails can trip
keeps its risk under that.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from validation._intervals import clopper_pearson


def fisher(p_tails: ArrayLike) -> tuple[float, float]:
    """X = −2 Σ ln p, and its p-value."""
    test = stats.combine_pvalues(p_tails, method="fisher")
    return abs(float(test.statistic)), float(test.pvalue)


def uniformity(
    p_tails: ArrayLike, steps: ArrayLike = 0.0, two_sided: bool = False
) -> tuple[float, float]:
    """The K-S distance from the uniform distribution, and its p-value."""
    too_small = stats.ks_1samp(p_tails, stats.uniform.cdf, alternative="greater")
    if not two_sided:
        return float(too_small.statistic), float(too_small.pvalue)
    # A rank stands for a uniform number up to one step below it. Give it the benefit of that.
    lowest = np.subtract(p_tails, steps)
    too_large = stats.ks_1samp(lowest, stats.uniform.cdf, alternative="less")
    distance = float(max(too_small.statistic, too_large.statistic))
    return distance, float(stats.kstwo.sf(distance, len(lowest)))


def joint_p_value(p_tails: Sequence[float], steps: ArrayLike, two_sided: bool) -> float:
    """Both tests, with half of the risk each. On one p-tail they are the same test."""
    smaller = min(fisher(p_tails)[1], uniformity(p_tails, steps, two_sided)[1])
    return min(1.0, min(len(p_tails), 2) * smaller)


def merged(p_tails: Mapping[str, float], groups: Sequence[Sequence[str]]) -> list[float]:
    """One p-tail for each group: e times the geometric mean is valid under any dependence."""
    present = ([p_tails[name] for name in group if name in p_tails] for group in groups)
    return [
        own[0] if len(own) == 1 else min(1.0, np.e * float(stats.gmean(own)))
        for own in present
        if own
    ]


def credibility(
    agrees: Mapping[str, bool],
    weights: Mapping[str, float],
    groups: Sequence[Sequence[str]],
    alpha: float,
) -> tuple[float, tuple[float, float]]:
    """The weighted share of agreeing passes, and Clopper and Pearson's interval for it."""
    totals = np.array([sum(weights[name] for name in group if name in agrees) for group in groups])
    if not totals.any():
        return np.nan, (0.0, 1.0)
    share = float(np.average(list(agrees.values()), weights=[weights[name] for name in agrees]))
    count = 1 / np.sum((totals / totals.sum()) ** 2)  # Kish's effective number of passes
    return share, clopper_pearson(share * count, (1 - share) * count, alpha)
