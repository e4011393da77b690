"""The strength of an echo, and the thermal noise that goes with it."""

import math

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._scenario import Radar, Target

_DB_PER_E_FOLD = 10 / math.log(10)


def mean_rcs_dbsm(target: Target) -> float:
    return 10 * math.log10(target.rcs_mean_m2) + target.rcs_offset_db


def rcs_distribution_dbsm(target: Target) -> tuple[float, float]:
    """The mean and standard deviation, in dBsm, that give the target's moments in m²."""
    log_variance = math.log1p((target.rcs_std_m2 / target.rcs_mean_m2) ** 2)
    return (
        mean_rcs_dbsm(target) - _DB_PER_E_FOLD * log_variance / 2,
        _DB_PER_E_FOLD * math.sqrt(log_variance),
    )


def unit_snr_db(radar: Radar, range_m: Array) -> Array:
    """Eq. 16 for a target of 1 m²; add the RCS in dBsm for any other."""
    return 40 * np.log10(radar.reference_range_m / range_m)


def miss_probability(target: Target, radar: Radar, range_m: Array) -> Array:
    """The chance that an echo is below the radar's threshold."""
    from scipy.special import ndtr

    if radar.snr_threshold_db is None:
        return np.zeros_like(range_m)
    mean_dbsm, spread_db = rcs_distribution_dbsm(target)
    shortfall_db = radar.snr_threshold_db - unit_snr_db(radar, range_m) - mean_dbsm
    return ndtr(shortfall_db / max(spread_db, 1e-9))


def accuracy_of(radar: Radar) -> Array:
    """(2, 3): A and B of Eq. 17, for r, u and v."""
    channels = radar.range, radar.u, radar.v
    coefficients = [[c.resolution for c in channels], [c.floor for c in channels]]
    return radar.noise_scale * np.array(coefficients, dtype=float)


def thermal_variance(snr_db: Array | float, accuracy: Array) -> Array:
    """Eq. 17: σ² = A² / (2 SNR) + B²."""
    A, B = accuracy
    return A**2 / 2 * np.exp(-snr_db / _DB_PER_E_FOLD) + B**2
