"""Intervals for a share and for a mean."""

from scipy.special import betaincinv, stdtrit


def student(freedom: float, alpha: float) -> float:
    """Half of a 1 − α interval, in standard errors."""
    return float(stdtrit(freedom, 1 - alpha / 2))


def clopper_pearson(successes: float, failures: float, alpha: float) -> tuple[float, float]:
    """The central 1 − α interval. The counts may be effective ones, and so not whole."""
    low = betaincinv(successes, failures + 1, alpha / 2) if successes > 0 else 0.0
    high = betaincinv(successes + 1, failures, 1 - alpha / 2) if failures > 0 else 1.0
    return float(low), float(high)
