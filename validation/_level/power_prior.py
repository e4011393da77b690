"""Pooling referents by the normalized power prior (Eq. 2.4).

The first referent counts in full, and each other's likelihood is raised to a power with a uniform
prior. Conjugate priors leave only the powers, and Weibull's shape, to be integrated numerically.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from validation._level.formulas import Moments

WEIBULL_SHAPES = np.geomspace(0.2, 50, 256)  # the prior is uniform over these
_CROWDING = 4  # nodes crowd towards a power of 0, where a referent that disagrees has its mass


class Batch(NamedTuple):
    """One referent's values, and how many independent ones they are worth."""

    values: np.ndarray
    worth: float

    @property
    def squares(self) -> float:
        """The sum of squared deviations of `worth` such values."""
        if len(self.values) < 2:
            return 0.0
        return float(self.values.var(ddof=1)) * (self.worth - 1)


class Pooled(NamedTuple):
    """`powers` has each batch's posterior mean power, which is 1 for the first."""

    moments: Moments
    powers: np.ndarray


def pool_normal(batches: Sequence[Batch]) -> Pooled:
    """With the prior 1/σ². Each batch needs some spread, and the first a worth of 3 or more."""
    counts = np.array([batch.worth for batch in batches])
    means = np.array([batch.values.mean() for batch in batches])
    squares = np.array([batch.squares for batch in batches])

    def log_evidence(count: np.ndarray, scatter: np.ndarray) -> np.ndarray:
        half = (count - 1) / 2
        return special.gammaln(half) - half * np.log(np.pi * scatter) - np.log(count) / 2

    # Less than one value's worth of a batch cannot be normalized.
    powers, log_weight = _nodes(lowest=1 / counts[1:])
    shares = powers * counts
    total = shares.sum(axis=1)
    mean = shares @ means / total
    scatter = powers @ squares + (shares * (means - mean[:, None]) ** 2).sum(axis=1)
    normalizer = log_evidence(shares[:, 1:], powers[:, 1:] * squares[1:]).sum(axis=1)
    posterior = special.softmax(log_weight + log_evidence(total, scatter) - normalizer)
    variance = posterior @ (scatter / (total - 3))
    return Pooled(Moments(float(posterior @ mean), float(np.sqrt(variance))), posterior @ powers)


def pool_binomial(batches: Sequence[Batch]) -> Pooled:
    """Of outcomes 0 and 1, with the prior Beta(1, 1)."""
    powers, log_weight = _nodes(lowest=np.zeros(len(batches) - 1))
    hits = powers * [batch.worth * batch.values.mean() for batch in batches]
    misses = powers * [batch.worth for batch in batches] - hits
    alpha, beta = 1 + hits.sum(axis=1), 1 + misses.sum(axis=1)
    normalizer = special.betaln(1 + hits[:, 1:], 1 + misses[:, 1:]).sum(axis=1)
    posterior = special.softmax(log_weight + special.betaln(alpha, beta) - normalizer)
    return Pooled(bernoulli(float(posterior @ (alpha / (alpha + beta)))), posterior @ powers)


def bernoulli(rate: float) -> Moments:
    return Moments(rate, float(np.sqrt(rate * (1 - rate))))


def pool_weibull(batches: Sequence[Batch], shapes: np.ndarray = WEIBULL_SHAPES) -> Pooled:
    """With the prior 1/θ, the vague limit of the inverse gamma, on θ = scale ** shape."""
    unit = np.log(batches[0].values).mean()
    logs = [np.log(batch.values) - unit for batch in batches]
    counts = np.array([batch.worth for batch in batches])
    # (batch, shape): the mean of log(k·y^(k−1)), and the log of the mean of y^k.
    kernel = np.array([np.log(shapes) + (shapes - 1) * y.mean() for y in logs])
    moment = np.array([special.logsumexp(np.outer(shapes, y), 1, 1 / len(y)) for y in logs])
    powers, log_weight = _nodes(lowest=np.zeros(len(batches) - 1))
    shares = powers * counts

    def given_shape(members: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """(node, shape): the log evidence of some batches, and the posterior mean of log θ."""
        total = shares[:, members].sum(axis=1, keepdims=True)
        largest = moment[members].max(axis=0)
        log_sum = largest + np.log(shares[:, members] @ np.exp(moment[members] - largest))
        evidence = shares[:, members] @ kernel[members] + special.gammaln(total) - total * log_sum
        return evidence, log_sum - special.digamma(total)

    for other in range(1, len(batches)):
        log_weight = log_weight - special.logsumexp(given_shape([other])[0], axis=1)
    evidence, log_theta = given_shape(list(range(len(batches))))
    posterior = special.softmax(log_weight[:, None] + evidence)
    shape = (posterior * shapes).sum()
    scale = np.exp(unit + (posterior * log_theta / shapes).sum())
    first, second = special.gamma(1 + np.array([1, 2]) / shape)
    moments = Moments(float(scale * first), float(scale * np.sqrt(second - first**2)))
    return Pooled(moments, posterior.sum(axis=1) @ powers)


def _nodes(lowest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(node, batch) powers from `lowest` to 1, and their log weights.

    The midpoint rule for one power, and its extension by Sobol's fixed net for several.
    """
    if not len(lowest):
        return np.ones((1, 1)), np.zeros(1)
    from scipy.stats import qmc

    net = qmc.Sobol(len(lowest), scramble=False).random_base2(min(8 + 2 * len(lowest), 14))
    net += 0.5 / len(net)
    powers = np.column_stack([np.ones(len(net)), lowest + (1 - lowest) * net**_CROWDING])
    return powers, (_CROWDING - 1) * np.log(net).sum(axis=1)
