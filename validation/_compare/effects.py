"""Effect sizes of two samples, each with its interval."""

import warnings
from typing import Any

import numpy as np
from scipy import stats

from validation._compare import shuffles
from validation._compare.result import Estimate
from validation._extras import optional

_FEW = 5


def t_test(live: np.ndarray, sim: np.ndarray) -> Any:
    """Welch's test. A few rows can agree by luck, so then Student's stands if it is wider."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # constant sides are dealt with below
        welch, student = (stats.ttest_ind(live, sim, equal_var=equal) for equal in (False, True))
    if not np.ptp(live) and not np.ptp(sim):
        return stats.ttest_ind([np.nan] * 2, [np.nan] * 2)
    if not np.ptp(live) or not np.ptp(sim):
        return student
    if min(len(live), len(sim)) <= _FEW:
        return max(welch, student, key=lambda test: np.ptp(test.confidence_interval()))
    return welch


def share(name: str, count: float, total: float, alpha: float) -> Estimate:
    """With Clopper and Pearson's interval."""
    proportion = optional("statsmodels.stats.proportion", "stats")
    return Estimate(
        name, count / total, *proportion.proportion_confint(count, total, alpha, "beta")
    )


def share_difference(name: str, counts: np.ndarray, totals: np.ndarray, alpha: float) -> Estimate:
    """Live minus simulated, with Newcombe's interval."""
    proportion = optional("statsmodels.stats.proportion", "stats")
    low, high = proportion.confint_proportions_2indep(
        counts[0], totals[0], counts[1], totals[1], method="newcomb", alpha=alpha
    )
    return Estimate(name, counts[0] / totals[0] - counts[1] / totals[1], low, high)


def superiority(rows: shuffles.Shuffles, alpha: float) -> Estimate:
    """It varies no more than a share of as many trials as the smaller side has rows."""
    above, total = shuffles.sim_rows_above(rows, rows.live[None])
    trials = np.minimum(*rows.sizes).sum()
    return share("chance that live exceeds sim", trials * np.mean(1 - above / total), trials, alpha)


def cdf_gap(distance: float, rows: shuffles.Shuffles, alpha: float) -> Estimate:
    """With the Dvoretzky–Kiefer–Wolfowitz bands of both sides."""
    slack = sum(np.sqrt(np.log(4 / alpha) / (2 * len(side))) for side in rows.sides)
    low, high = np.clip([distance - slack, distance + slack], 0, 1)
    return Estimate("largest gap between CDFs", distance, low, high)
