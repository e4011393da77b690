"""What the RCS and the SNR say against the model."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import ndtri

from validation._estimate import Estimate
from validation._radar.echo import Echo
from validation._radar.leads import CLEAR_SIGMAS, FOCUS_SIGMAS, RATIO_RESOLUTION, Lead
from validation._radar.table import ERRORS
from validation._scoring.effects import Effect, log_spreads
from validation._scoring.pool import moving_mean
from validation._scoring.scorecard import Diagnosis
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
    spread = Effect.of(log_spreads(echo.rcs_db), RATIO_RESOLUTION)
    wander = Effect.of(log_spreads(moving_mean(echo.rcs_db, _SLOW_REACH)), RATIO_RESOLUTION)
    sigmas = echo.rcs.sigmas
    if spread.size > 0 and spread.sigmas >= CLEAR_SIGMAS:  # its mean then scatters more too
        sigmas = min(sigmas, _sigmas_of(estimate, alpha))
    if sigmas >= FOCUS_SIGMAS:
        evidence = f"Observed RCS is {_in_words(echo.rcs, estimate)} than simulated."
        yield Lead(sigmas, Diagnosis("target_rcs", evidence), ("rcs_db",))
    if spread.sigmas >= CLEAR_SIGMAS:
        evidence = f"Observed RCS fluctuates {spread.as_ratio()} times as much as simulated."
        yield Lead(spread.sigmas, Diagnosis("target_rcs", evidence))
    elif wander.size > 0 and wander.sigmas >= FOCUS_SIGMAS:
        evidence = "Observed RCS rises and falls slowly, as that of the runs does not."
        yield Lead(wander.sigmas, Diagnosis("target_rcs", evidence))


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
