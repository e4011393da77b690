"""Effect sizes of two samples, each with its interval."""

import warnings
from typing import Any

import numpy as np
from scipy import stats

from validation._compare.result import Alternative
from validation._compare.statistics import Scores, sim_rows_above
from validation._estimate import Estimate
from validation._intervals import clopper_pearson

_FEW = 5


def t_test(live: np.ndarray, sim: np.ndarray, alternative: Alternative) -> Any:
    """Welch's test. A few rows can agree by luck, so then Student's stands if it is weaker."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of a constant side, dealt with below
        welch, student = (
            stats.ttest_ind(live, sim, equal_var=equal, alternative=alternative)
            for equal in (False, True)
        )
    if not np.ptp(live) or not np.ptp(sim):
        return student
    if min(len(live), len(sim)) <= _FEW:
        return max(welch, student, key=lambda test: test.pvalue)
    return welch


def share(name: str, value: float, trials: float, alpha: float) -> Estimate:
    return Estimate(name, value, *clopper_pearson(value * trials, (1 - value) * trials, alpha))


def share_difference(name: str, counts: np.ndarray, totals: np.ndarray, alpha: float) -> Estimate:
    """Live minus simulated, by Newcombe's rule on exact intervals. Wilson's fail with few rows."""
    live, sim = (share(name, k / n, n, alpha) for k, n in zip(counts, totals, strict=True))
    value = live.value - sim.value
    below = np.hypot(live.value - live.low, sim.high - sim.value)
    above = np.hypot(live.high - live.value, sim.value - sim.low)
    return Estimate(name, value, value - below, value + above)


def superiority(rows: Scores, alpha: float) -> Estimate:
    """It varies no more than a share of as many trials as the smaller side has units."""
    _, above, total = sim_rows_above(rows, rows.live[None])
    value = float(np.mean(1 - above / total))
    return share("chance that live exceeds sim", value, min(rows.unit_counts), alpha)


def cdf_gap(distance: float, counts: list[int], alpha: float) -> Estimate:
    """With the Dvoretzky–Kiefer–Wolfowitz band of each sample."""
    slack = sum(np.sqrt(np.log(2 * len(counts) / alpha) / (2 * count)) for count in counts)
    low, high = np.clip([distance - slack, distance + slack], 0, 1)
    return Estimate("largest gap between CDFs", distance, low, high)
