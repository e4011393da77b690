"""From recordings to an `Environment`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from experiments._fitting.estimation import Estimate, estimate, robust_sigma
from radar_sim import ChannelErrors, Environment, Recording, Scenario
from radar_sim._recording import variance_of
from radar_sim._sensor.likelihood import Residuals

CHANNELS = ("range", "u", "v")
MIN_SAMPLES = 20
LOST_TRACK, TOO_SHORT = "loses track", f"has fewer than {MIN_SAMPLES} samples"
_LOST_SIGMAS, _LOST_SAMPLES = 50, 5


@dataclass(frozen=True)
class Fit:
    environment: Environment
    estimates: dict[str, dict[str, Estimate]]
    """Channel -> parameter. A channel that no recording has is absent."""


def errors_of(recording: Recording) -> np.ndarray:
    return recording.z - recording.truth.ruv


def reasons_to_skip(recordings: Sequence[Recording]) -> list[str | None]:
    """For each pass, why it would spoil a fit, if it would."""
    lost = np.any([_strays(recordings, channel) for channel in range(len(CHANNELS))], axis=0)
    counts = [np.isfinite(recording.z).any(axis=1).sum() for recording in recordings]
    return [
        TOO_SHORT if count < MIN_SAMPLES else LOST_TRACK if strays else None
        for count, strays in zip(counts, lost, strict=True)
    ]


def _strays(recordings: Sequence[Recording], channel: int) -> list[bool]:
    """Which passes stay, for several samples on end, far beyond the passes' usual noise."""
    series = [
        errors[~np.isnan(errors)] for errors in (errors_of(r)[:, channel] for r in recordings)
    ]
    sigmas = [robust_sigma(errors) for errors in series if len(errors) >= MIN_SAMPLES]
    limit = _LOST_SIGMAS * np.median(sigmas) if any(sigmas) else np.inf

    def strays(errors: np.ndarray) -> bool:
        far = np.abs(errors - np.median(errors)) > limit
        return bool(sliding_window_view(far, _LOST_SAMPLES).all(axis=1).any())

    return [len(errors) >= MIN_SAMPLES and strays(errors) for errors in series]


def fit_errors(recordings: Sequence[Recording], scenario: Scenario, intervals: bool = True) -> Fit:
    ranges_m = np.concatenate([recording.truth.ruv[:, 0] for recording in recordings])
    nominal_range_m = float(f"{np.exp(np.log(ranges_m).mean()):.3g}")
    estimates = {
        name: estimate(passes, intervals)
        for channel, name in enumerate(CHANNELS)
        if (passes := _residuals(recordings, scenario, channel, nominal_range_m))
    }
    channels = {
        name: ChannelErrors(**{key: found.value for key, found in parameters.items()})
        for name, parameters in estimates.items()
    }
    passes_known = {"nominal_range_m": nominal_range_m, "fitted_passes": max(2, len(recordings))}
    return Fit(Environment().updated({**channels, **passes_known}), estimates)


def white_noise(recordings: Sequence[Recording], scenario: Scenario) -> Environment:
    """The simplest rival: thermal noise alone, scaled to the typical pass's rms error."""
    gains = {
        name: np.median([np.sqrt(np.nanmean((p.error / p.reported_sigma) ** 2)) for p in passes])
        for channel, name in enumerate(CHANNELS)
        if (passes := _residuals(recordings, scenario, channel, 1.0))
    }
    return Environment().updated({name: {"thermal_gain": float(g)} for name, g in gains.items()})


def _residuals(
    recordings: Sequence[Recording], scenario: Scenario, channel: int, nominal_range_m: float
) -> list[Residuals]:
    passes = [
        Residuals(
            recording.truth.time,
            errors_of(recording)[:, channel],
            np.sqrt(variance_of(recording, scenario)[:, channel]),
            recording.truth.ruv[:, 0] / nominal_range_m,
        )
        for recording in recordings
    ]
    return [p for p in passes if np.isfinite(p.error + p.reported_sigma).sum() >= MIN_SAMPLES]
