"""TR-1134's test: count the observed samples outside the runs' minimum and maximum."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc

from validation._scoring.correlation_time import TauMethod, correlation_time, independent_samples
from validation._scoring.ensemble import Ensemble

REPORTED_ALPHAS = (0.01, 0.05, 0.1)
FEW_INDEPENDENT = 5  # with fewer independent samples, an observation is a poor anchor
_TAU_RUNS = 100  # more would not move τ by a tenth
SLACK = 1e-12  # so that a probability which equals α counts as ≤ α


def outside_probability(n_mc: int | np.ndarray) -> float | np.ndarray:
    """p of Eq. 2."""
    return 2 / (n_mc + 1)


def rejection_threshold(p: float, n_independent: int, alpha: float) -> int:
    """γ of Eq. 10: the smallest integer with P(X > γ) ≤ α."""
    tail = bdtrc(np.arange(n_independent + 1), n_independent, p)
    return int(np.argmax(tail <= alpha + SLACK))


def normalised_threshold(p: float, n_independent: int, alpha: float) -> float:
    """γ̃ of Eq. 9, from 0 to 100. A threshold of 100 cannot be exceeded."""
    return 100 * rejection_threshold(p, n_independent, alpha) / n_independent


@dataclass(frozen=True, eq=False)
class BoundsTest:
    low: np.ndarray
    high: np.ndarray
    compared: np.ndarray  # the times at which there is an observed sample
    n_outside: int
    p: float
    tau: float
    n_independent: int

    @property
    def n_samples(self) -> int:
        return int(self.compared.sum())

    @property
    def rho(self) -> float:
        """Eq. 8."""
        return 100 * self.n_outside / self.n_samples

    def threshold(self, alpha: float) -> float:
        return normalised_threshold(self.p, self.n_independent, alpha)


def bounds_test(ensemble: Ensemble, tau_method: TauMethod) -> BoundsTest:
    """There must be at least one observed sample."""
    (low, high), pool = ensemble.bounds(), ensemble.head
    compared, runs_present = ~ensemble.observed_lacks, ensemble.n_runs - ensemble.runs_lacking
    tau = correlation_time(pool.standardised(_TAU_RUNS), pool.time, tau_method)
    return BoundsTest(
        low,
        high,
        compared,
        n_outside=int(((pool.observed < low) | (pool.observed > high)).sum()),
        p=float(np.mean(outside_probability(runs_present[compared]))),
        tau=tau,
        n_independent=independent_samples(pool.time[compared], tau),
    )
