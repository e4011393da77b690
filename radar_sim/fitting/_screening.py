"""A pass's measurement errors, and whether they show that the radar lost its target."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from radar_sim._recording import Recording

MIN_SAMPLES = 20
_LOST_SIGMAS, _LOST_SAMPLES = 50, 5


def robust_sigma(values: np.ndarray) -> float:
    """The median absolute deviation, scaled for normal data."""
    return float(1.4826 * np.nanmedian(np.abs(values - np.nanmedian(values))))


def residuals(recording: Recording) -> np.ndarray:
    """Take the truth from the measurements.

    Args:
        recording: Without a truth, its own orbit stands in.

    Returns:
        (time, channel), each in its channel's unit. A missing sample is NaN.

    Example:
        >>> import radar_sim
        >>> radar_sim.fitting.residuals(radar_sim.record(radar_sim.Scenario())).shape
        (450, 3)
    """
    return recording.truth.measurement.difference(recording.z, recording.truth.z)


def loses_track(recordings: Sequence[Recording]) -> list[bool]:
    """Find the passes that stay, for five samples on end, beyond 50 times the usual noise.

    Args:
        recordings: Of one radar. The usual noise is that of the median pass.

    Returns:
        For each, whether it does.

    Example:
        >>> import radar_sim
        >>> passes = [radar_sim.record(radar_sim.Scenario(), seed) for seed in range(3)]
        >>> passes[1].z[100:120, 0] += 5000
        >>> radar_sim.fitting.loses_track(passes)
        [False, True, False]
    """
    by_pass = list(map(residuals, recordings))
    channels = range(min((errors.shape[1] for errors in by_pass), default=0))
    strays = [_strays([errors[:, channel] for errors in by_pass]) for channel in channels]
    return [any(own) for own in zip(*strays, strict=True)]


def _strays(by_pass: list[np.ndarray]) -> list[bool]:
    series = [errors[~np.isnan(errors)] for errors in by_pass]
    sigmas = [robust_sigma(errors) for errors in series if len(errors) >= MIN_SAMPLES]
    limit = _LOST_SIGMAS * np.median(sigmas) if any(sigmas) else np.inf

    def strays(errors: np.ndarray) -> bool:
        far = np.abs(errors - np.median(errors)) > limit
        return bool(sliding_window_view(far, _LOST_SAMPLES).all(axis=1).any())

    return [len(errors) >= MIN_SAMPLES and strays(errors) for errors in series]
