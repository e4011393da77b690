"""Tests on p-tails, and Eq. 7 of Zhou et al.

A valid simulation's p-tails need not be uniform. Ranks are discrete and approximate p-values
are conservative, so all that holds is P(p ≤ x) ≤ x. A test that only small p-tails can trip
keeps its risk under that. A two-sided test is the same test on their mirror image as well.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from validation._intervals import clopper_pearson
from validation._scoring.bounds import SLACK

_ROUNDING = 1.05  # a table may give 1/11 as 0.091


class PValues(NamedTuple):
    fisher: float
    ks: float
    rejected: float
    smallest: float


_SHARES_OF_RISK = PValues(fisher=0.35, ks=0.2, rejected=0.35, smallest=0.1)


def mirrored(p_tails: ArrayLike, steps: ArrayLike) -> np.ndarray:
    """The other tail. Both tails of a rank count the observation, so they sum to 1 + step."""
    return np.minimum(1.0, 1 - np.asarray(p_tails) + steps)


def either_tail(p_tails: ArrayLike, steps: ArrayLike) -> np.ndarray:
    return np.minimum(1.0, 2 * np.minimum(p_tails, mirrored(p_tails, steps)))


def fisher(
    p_tails: ArrayLike, steps: ArrayLike = 0.0, two_sided: bool = False
) -> tuple[float, float]:
    """X = −2 Σ ln p, and its p-value. Two-sided, the larger tail's X and twice its p-value."""
    sides = [p_tails, mirrored(p_tails, steps)] if two_sided else [p_tails]
    statistic = max(abs(2 * float(np.log(side).sum())) for side in sides)
    return statistic, min(1.0, len(sides) * float(special.chdtrc(2 * np.size(p_tails), statistic)))


def uniformity(
    p_tails: ArrayLike, steps: ArrayLike = 0.0, two_sided: bool = False
) -> tuple[float, float]:
    """The K-S distance from the uniform distribution, and its p-value."""
    sides = [p_tails, mirrored(p_tails, steps)] if two_sided else [p_tails]
    count = np.size(p_tails)
    distance = float(np.max(np.arange(1, count + 1) / count - np.sort(np.array(sides))))
    p_value = stats.kstwo.sf(distance, count) if two_sided else special.smirnov(count, distance)
    return distance, float(p_value)


def extreme(p_tails: ArrayLike, floors: ArrayLike, alpha: float) -> np.ndarray:
    """Rejected at alpha or, with too few runs for that, beyond all of the runs."""
    return np.less_equal(p_tails, np.maximum(alpha + SLACK, _ROUNDING * np.asarray(floors)))


def too_many_rejected(p_tails: np.ndarray, floors: np.ndarray, alpha: float) -> float:
    """The binomial test. A rank cannot show how gross a pass is, so gross ones must be counted."""
    chance = np.clip(floors, alpha, 1).mean()  # unequal chances scatter less than their mean does
    return float(special.bdtrc(extreme(p_tails, floors, alpha).sum() - 1, len(p_tails), chance))


def too_small(p_tails: np.ndarray) -> float:
    """Whether, for any k from 2 up, the k-th smallest p-tail is too small.

    Each k has 1/(k·(k − 1)) of the risk, which sums to 1. One wild pass cannot trip this test.
    """
    k = np.arange(2, len(p_tails) + 1)
    tails = special.bdtrc(k - 1, len(p_tails), np.sort(p_tails)[1:])
    return float(np.min(k * (k - 1) * tails, initial=1.0))


def p_values(
    p_tails: ArrayLike, steps: ArrayLike, floors: ArrayLike, alpha: float, two_sided: bool
) -> PValues:
    """`floors` has the smallest p-tail that each pass's runs can support."""
    floors = np.asarray(floors)
    sides = [(np.asarray(p_tails), floors)]
    if two_sided:
        sides += [(mirrored(p_tails, steps), floors), (either_tail(p_tails, steps), 2 * floors)]
    return PValues(
        fisher(p_tails, steps, two_sided)[1],
        uniformity(p_tails, steps, two_sided)[1],
        min(1.0, len(sides) * min(too_many_rejected(*side, alpha) for side in sides)),
        min(1.0, len(sides) * min(too_small(tails) for tails, _ in sides)),
    )


def joint_p_value(tests: PValues, n_passes: int) -> float:
    """Bonferroni's rule, with each test's share of the risk. One p-tail needs one test."""
    return tests.fisher if n_passes == 1 else min(1.0, *np.divide(tests, _SHARES_OF_RISK).tolist())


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
