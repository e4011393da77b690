"""What the RCS and the SNR say against the model."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import ndtri

from validation._estimate import Estimate
from validation._radar.echo import Echo
from validation._radar.leads import CLEAR_SIGMAS, FOCUS_SIGMAS, RATIO_RESOLUTION, Lead
from validation._radar.table import ERRORS
from validation._scoring.effects import Effect, correlations, log_spreads
from validation._scoring.lines import FEWEST_SAMPLES
from validation._scoring.pool import mean_of, moving_mean
from validation._scoring.records import Diagnosis
from validation._units import interval_of

_SLOW_REACH = 12  # samples to each side
_SLIGHT_DB = 0.1  # rounding to whole decibels leaves less than this in a slow mean


def of_echo(echo: Echo, estimates: Mapping[str, Estimate], alpha: float) -> Iterator[Lead]:
    has_errors = bool(echo.pools.keys() & set(ERRORS))
    if "RCS" in echo.pools and (has_errors or "SNR" in echo.pools):
        yield from _of_target(echo, estimates["rcs_db"], alpha)
    if {"SNR", "RCS"} <= echo.pools.keys():
        yield from _of_sensitivity(echo, estimates["sensitivity_db"], alpha)
    elif "SNR" in echo.pools and has_errors and (snr := echo.snr).sigmas >= FOCUS_SIGMAS:
        evidence = (
            f"Observed SNR is {snr} dB {'higher' if snr.size > 0 else 'lower'} than simulated."
            " Without the RCS, the target and the radar's sensitivity cannot be told apart."
        )
        yield Lead(snr.sigmas, Diagnosis("target_rcs", evidence), ("SNR_bias",))
        yield Lead(snr.sigmas, Diagnosis("radar_sensitivity", evidence), ("SNR_bias",))


def _of_target(echo: Echo, estimate: Estimate, alpha: float) -> Iterator[Lead]:
    fluctuation = sorted(_fluctuation(echo.rcs_db), reverse=True)
    sigmas = echo.rcs.sigmas
    if fluctuation:  # a wider or slower fluctuation scatters the mean more too
        sigmas = min(sigmas, _sigmas_of(estimate, alpha))
        evidence = " ".join(f"Observed RCS {text}." for _, text in fluctuation)
        yield Lead(fluctuation[0][0], Diagnosis("target_fluctuation", evidence))
    if sigmas >= FOCUS_SIGMAS:
        evidence = f"Observed RCS is {_in_words(echo.rcs, estimate)} than simulated."
        yield Lead(sigmas, Diagnosis("target_rcs", evidence), ("rcs_db",))


def _fluctuation(rcs_db: np.ndarray) -> Iterator[tuple[float, str]]:
    """Each clear difference in how the RCS varies about its own mean, with its sigmas."""
    if rcs_db.shape[1] < FEWEST_SAMPLES:
        return
    spread = Effect.of(log_spreads(rcs_db), RATIO_RESOLUTION)
    if spread.sigmas >= CLEAR_SIGMAS:
        yield spread.sigmas, f"fluctuates {spread.as_ratio()} times as much as simulated"
    scores = (rcs_db - mean_of(rcs_db)[:, None]) / np.exp(log_spreads(rcs_db))[:, None]
    memory = correlations(scores[:, 1:], scores[:, :-1])
    if (effect := Effect.of(memory)).sigmas >= CLEAR_SIGMAS:
        observed, simulated = np.tanh([memory[0], mean_of(memory[1:])])
        yield (
            effect.sigmas,
            f"has a correlation of {observed:z.2f} from sample to sample, and the simulated"
            f" {simulated:z.2f}",
        )
        return  # the tests below would only repeat it
    wander = Effect.of(log_spreads(moving_mean(scores, _SLOW_REACH)), RATIO_RESOLUTION)
    if wander.size > 0 and wander.sigmas >= CLEAR_SIGMAS:
        yield wander.sigmas, "rises and falls slowly, as that of the runs does not"
    if (skew := Effect.of(mean_of(scores**3))).sigmas >= CLEAR_SIGMAS:
        yield (
            skew.sigmas,
            f"has {'fewer' if skew.size > 0 else 'more'} deep fades than simulated; try"
            " target.fluctuation",
        )
    peaks = np.abs(np.fft.rfft(np.nan_to_num(scores))).max(axis=1)
    if (line := Effect.of(1 / peaks)).size < 0 and line.sigmas >= CLEAR_SIGMAS:
        yield line.sigmas, "swings with a steady period, as that of a tumbling target does"


def _of_sensitivity(echo: Echo, estimate: Estimate, alpha: float) -> Iterator[Lead]:
    gain = echo.sensitivity
    if gain.sigmas >= CLEAR_SIGMAS and not _sigmas_of(estimate, alpha) < FOCUS_SIGMAS:
        evidence = (
            f"For the same RCS, observed SNR is {_in_words(gain, estimate)} than simulated,"
            f" as if R0 differed by {100 * (10 ** (min(gain.size, 400) / 40) - 1):+.1f} %."
        )
        yield Lead(gain.sigmas, Diagnosis("radar_sensitivity", evidence), ("sensitivity_db",))
    slow_db = np.exp(log_spreads(moving_mean(echo.gain_db, _SLOW_REACH)))
    drift, fast_db = Effect.of(slow_db, _SLIGHT_DB / 2), math.exp(log_spreads(echo.gain_db)[0])
    if drift.size > 0 and drift.sigmas >= CLEAR_SIGMAS and slow_db[0] > fast_db / 2:
        evidence = (
            f"For the same RCS, observed SNR departs from the simulated by {slow_db[0]:.2g} dB rms"
            " along the pass. Look for a scan loss, or a receiver that saturates."
        )
        yield Lead(drift.sigmas, Diagnosis("radar_sensitivity", evidence))


def _sigmas_of(estimate: Estimate, alpha: float) -> float:
    """How far it lies from 0 by its own interval, which allows for the observed scatter."""
    return float(abs(estimate.value) * -ndtri(alpha / 2) / (estimate.high - estimate.value))


def _in_words(effect: Effect, estimate: Estimate) -> str:
    """The estimate's own interval if there is one, so that the two never disagree."""
    higher = "higher" if effect.size > 0 else "lower"
    if not estimate.low * estimate.high > 0:
        return f"{effect} dB {higher}"
    low, high = sorted(map(abs, (estimate.low, estimate.high)))
    interval = interval_of(Estimate(estimate.name, abs(estimate.value), low, high, "dB"))
    return f"{interval.replace('+', '')} {higher}"
