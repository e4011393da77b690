"""Approximate p-values, for ensembles too small for the exact test.

The binomial of Eq. 1 has too thin a tail when a metric wanders slowly. The count of outside
samples is taken to be beta-binomial instead, as wide as τ or the runs themselves demand.

Ten runs can still hide a bias or a noise level that varies from run to run. So a failure must be
confirmed by Student's t, which knows how little a few runs say about their own spread.

A slow metric has too few independent samples for any count to fail it. There, and for what a
count cannot see, Student's t decides alone, and must be the surer for that.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betaln, ndtr, ndtri_exp

from validation._scoring.bounds import BoundsTest
from validation._scoring.effects import Effect
from validation._scoring.pool import Pool, mean_of
from validation._scoring.ranks import Ranks

_SHARE_FOR_TOO_FEW = 0.1  # of the risk, spent on bounds that are too wide
# Shares of the risk for Student's t alone. The rest is kept for states that no run has shown.
_SHARE_FOR_CLUES, _SHARE_FOR_SLOW_LEVELS = 0.04, 0.2


@dataclass(frozen=True)
class CountTest:
    p_value: float = 1.0
    smallest_p_value: float = 1.0  # had every sample been outside
    student_p_value: float = 1.0


def student_p(surprise: float) -> float:
    """The adjusted p-value of a clue, if its features were normal. It may exceed 1."""
    return math.inf if math.isnan(surprise) else math.exp(-surprise) / _SHARE_FOR_CLUES


def slow_level_p(surprise: float, count: CountTest, n_tests: int) -> float:
    """The same for a slow metric. Ranks hide a run that diverged, so its values must confirm."""
    confirmed = max(student_p(surprise) * _SHARE_FOR_CLUES, n_tests * count.student_p_value)
    return confirmed / _SHARE_FOR_SLOW_LEVELS


def line_sigmas(log_peaks: np.ndarray) -> float:
    """The observed line's normal deviate, from the known tail of a periodogram's highest peak.

    The peak's power is Gumbel's, of scale 1, unless the runs' own peaks scatter more widely.
    """
    power = np.pi / 4 * np.exp(2 * log_peaks)  # the peaks are amplitudes, over their mean
    runs = power[1:][~np.isnan(power[1:])]
    if len(runs) < 2:
        return math.nan
    scale = max(1.0, runs.std(ddof=1) * math.sqrt(6) / math.pi) * (1 + 1 / len(runs))
    return float(-ndtri_exp(min((runs.mean() - power[0]) / scale, math.log(0.5))))


def unseen_state(n_mc: int) -> float:
    """The largest chance that the observation enters a state, such as divergence, that no run did.

    It is q·(1 − q)^n for a state of probability q, and greatest at q = 1/(n + 1).
    """
    return (n_mc / (n_mc + 1)) ** n_mc / (n_mc + 1)


def supported(p_value: float, n_mc: int, alpha: float) -> float:
    """However far off the observation lies, the runs cannot make `unseen_state` any smaller."""
    return min(1.0, max(p_value, min(alpha, unseen_state(n_mc))))


def count_test(pool: Pool, ranks: Ranks, bounds: BoundsTest) -> CountTest:
    compared = ~pool.missing[0]
    curves, n = pool.curves[:, compared], bounds.n_samples
    # Given the pooled values, any curve could have been the observed one. That allows for ties.
    chance = float(np.mean(_outside_the_rest(curves).sum(axis=0) / (~np.isnan(curves)).sum(axis=0)))
    if chance == 0:
        return CountTest()
    inflation = max(n / bounds.n_independent, _inflation_among_runs(curves[1:]))
    mass = _beta_binomial(n, chance, inflation)
    too_many = mass[bounds.n_outside :].sum() / (1 - _SHARE_FOR_TOO_FEW)
    too_few = mass[: bounds.n_outside + 1].sum() / _SHARE_FOR_TOO_FEW
    return CountTest(
        float(min(1, too_many, too_few)),
        float(mass[-1] / (1 - _SHARE_FOR_TOO_FEW)),
        _student_p_value(ranks.scaled(pool.curves)[:, compared]),
    )


def _student_p_value(deviations: np.ndarray) -> float:
    """Whether the observation's mean or log spread lies beyond the runs', taken as normal."""
    means = mean_of(np.arcsinh(deviations))  # linear near zero, and logarithmic for heavy tails
    log_spreads = np.log(mean_of(np.abs(deviations - mean_of(deviations)[:, None])) + 1e-6)
    sigmas = max(Effect.of(statistics).sigmas for statistics in (means, log_spreads))
    return float(min(1, 4 * ndtr(-sigmas)))  # two statistics, with two tails each


def _outside_the_rest(curves: np.ndarray) -> np.ndarray:
    lowest, highest = curves == np.fmin.reduce(curves), curves == np.fmax.reduce(curves)
    return (lowest & (lowest.sum(axis=0) == 1)) | (highest & (highest.sum(axis=0) == 1))


def _inflation_among_runs(runs: np.ndarray) -> float:
    """The variance of each run's count outside the others, over that of a binomial count."""
    outside = _outside_the_rest(runs)
    present = ~np.isnan(runs)
    chance = present * outside.sum(axis=0) / present.sum(axis=0)
    binomial_variance = (chance * (1 - chance)).sum()
    if binomial_variance == 0:
        return 1.0
    return float(((outside - chance).sum(axis=1) ** 2).sum() / binomial_variance)


def _beta_binomial(n: int, chance: float, inflation: float) -> np.ndarray:
    """P(0), …, P(n) for the mean n·chance and `inflation` times the binomial variance."""
    correlation = np.clip((inflation - 1) / max(n - 1, 1), 1e-7, 1 - 1e-7)
    a, b = np.array([chance, 1 - chance]) * (1 / correlation - 1)
    k = np.arange(n + 1)
    log_choose = -np.log(n + 1) - betaln(n - k + 1, k + 1)
    return np.exp(log_choose + betaln(k + a, n - k + b) - betaln(a, b))
