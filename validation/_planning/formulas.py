"""One metric's threshold and risk, for an ensemble of any size."""

import math

from scipy.special import bdtrc

from validation._scoring.bounds import normalised_threshold, outside_probability


def threshold_for(n_mc: int, n_independent: int, alpha: float) -> float:
    """Figure 4."""
    return normalised_threshold(float(outside_probability(n_mc)), n_independent, alpha)


def risk_for(n_mc: int, n_independent: int, threshold: float) -> float:
    """Figure 5: the chance that a valid simulation exceeds the threshold (Eq. 12)."""
    allowed = math.floor(threshold * n_independent / 100 + 1e-9)
    return float(bdtrc(allowed, n_independent, outside_probability(n_mc)))
