"""The strength of an echo, and the thermal noise that goes with it."""

import math
from collections.abc import Sequence

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._scenario import Radar, Target
from radar_sim._truth.passes import Pass
from radar_sim.models import Channel

DB_PER_E_FOLD = 10 / math.log(10)


def rcs_distribution_dbsm(target: Target) -> tuple[float, float]:
    """The mean and standard deviation, in dBsm, that give the target's moments in m²."""
    log_variance = math.log1p((target.rcs_std_m2 / target.rcs_mean_m2) ** 2)
    return (
        target.mean_dbsm - DB_PER_E_FOLD * log_variance / 2,
        DB_PER_E_FOLD * math.sqrt(log_variance),
    )


def snr_at_range_db(radar: Radar, range_m: Array) -> Array:
    """Eq. 16 for a target of 1 m². Add the RCS in dBsm for any other."""
    return 40 * np.log10(radar.reference_range_m / range_m)


def unit_snr_db(radar: Radar, truth: Pass) -> Array:
    """The same, less an array's scan loss."""
    range_m = truth.z[:, 0]
    snr_db = snr_at_range_db(radar, range_m)
    if radar.scan_loss_exponent and truth.measurement.has_face:
        snr_db += 10 * radar.scan_loss_exponent * np.log10(truth.state[:, 2] / range_m)
    return snr_db


def accuracy_of(radar: Radar, channels: Sequence[Channel]) -> Array:
    """(2, channel): A and B of Eq. 17."""
    groups = [getattr(radar, channel.key) for channel in channels]
    coefficients = [[group.resolution for group in groups], [group.floor for group in groups]]
    return radar.noise_scale * np.array(coefficients, dtype=float)


def thermal_variance(snr_db: Array | float, accuracy: Array) -> Array:
    """Eq. 17: σ² = A² / (2 SNR) + B²."""
    A, B = accuracy
    return A**2 / 2 * np.exp(-snr_db / DB_PER_E_FOLD) + B**2
