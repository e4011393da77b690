"""Echoes beyond the independent log-normal one: Swerling's cases, memory, tumbling, detection."""

import math

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.lanes import LANES
from radar_sim._scenario import Radar, Scenario, Target
from radar_sim._sensor import echo
from radar_sim._sensor.environment import gauss_markov
from radar_sim._sensor.streams import Source, Streams

_SNR_GRID_DB = np.linspace(-40, 40, 1601)


def is_plain(target: Target) -> bool:
    """Whether the generator itself draws the RCS."""
    return target.fluctuation == "lognormal" and not target.rcs_tau_s and not target.tumble_db


def gamma_shape(target: Target, radar: Radar) -> int:
    """Of a sample's RCS in Swerling's cases. In the even ones it is a mean over the pulses."""
    case = int(target.fluctuation[-1])
    return (1 if case <= 2 else 2) * (1 if case % 2 else radar.pulses)


def quantiles_dbsm(target: Target, radar: Radar, normals: Array) -> Array:
    """Standard normal numbers, mapped to the RCS's distribution without its tumble."""
    from scipy import special

    if target.fluctuation == "lognormal":
        centre_dbsm, spread_db = echo.rcs_distribution_dbsm(target)
        return centre_dbsm + spread_db * normals
    if target.fluctuation == "swerling0":
        return np.full(normals.shape, target.mean_dbsm)
    shape = gamma_shape(target, radar)
    return target.mean_dbsm + 10 * np.log10(
        special.gammaincinv(shape, special.ndtr(normals)) / shape
    )


def spread_db(target: Target, radar: Radar) -> float:
    """Roughly, the standard deviation of the RCS."""
    low, high = quantiles_dbsm(target, radar, np.array([-1.0, 1.0]))
    return math.hypot((high - low) / 2, target.tumble_db / math.sqrt(2))


def mean_swing_db(target: Target) -> float:
    """By how much a tumble would raise the mean in m². That is taken off again."""
    return 10 * math.log10(np.i0(target.tumble_db / echo.DB_PER_E_FOLD))


def draw_rcs_dbsm(scenario: Scenario, time: Array, streams: Streams) -> Array:
    """(time, lane)."""
    target, random = scenario.target, streams.of(Source.FLUCTUATION)
    phases, normals = random.random(LANES), random.standard_normal((len(time), LANES))
    if target.rcs_tau_s:
        normals = gauss_markov(normals, time, target.rcs_tau_s)
    swing_db = target.tumble_db * np.sin(
        2 * np.pi * (phases + time[:, None] / target.tumble_period_s)
    )
    return quantiles_dbsm(target, scenario.radar, normals) + swing_db - mean_swing_db(target)


def detection_probability(radar: Radar, snr_db: Array) -> Array:
    """Marcum's, for the square-law sum of the pulses at that SNR for each."""
    from scipy import special

    assert radar.false_alarm_probability is not None
    threshold = special.gammainccinv(radar.pulses, radar.false_alarm_probability)
    strength = 2 * radar.pulses * 10 ** (np.minimum(snr_db, 60) / 10)
    return 1 - special.chndtr(2 * threshold, 2 * radar.pulses, strength)


def draw_thresholds_db(radar: Radar, n_times: int, streams: Streams) -> Array:
    """(time, lane): an echo at least this strong is detected, which it is with just that chance."""
    chances = detection_probability(radar, _SNR_GRID_DB)
    rising = np.diff(chances, prepend=0) > 0
    luck = streams.of(Source.DETECTION).random((n_times, LANES))
    return np.interp(luck, chances[rising], _SNR_GRID_DB[rising], left=-np.inf)


def miss_probability(scenario: Scenario, unit_snr_db: Array) -> Array:
    """The chance that an echo goes undetected."""
    radar, target = scenario.radar, scenario.target
    if not radar.can_miss:
        return np.zeros_like(unit_snr_db)
    from scipy import special

    if is_plain(target) and radar.false_alarm_probability is None:
        mean_dbsm, spread_db = echo.rcs_distribution_dbsm(target)
        shortfall_db = radar.snr_threshold_db - unit_snr_db - mean_dbsm
        return special.ndtr(shortfall_db / max(spread_db, 1e-9))
    apart_s = 1e6 * math.e * np.arange(64.0)
    snr_db = unit_snr_db[:, None] + draw_rcs_dbsm(scenario, apart_s, Streams(0, False, 0)).ravel()
    return 1 - chance_of_detection(radar, snr_db).mean(axis=1)


def chance_of_detection(radar: Radar, snr_db: Array) -> Array:
    """Under the radar's threshold, or its false-alarm probability, or both."""
    chance = np.ones_like(snr_db)
    if radar.false_alarm_probability is not None:
        chance = np.interp(
            snr_db, _SNR_GRID_DB[::4], detection_probability(radar, _SNR_GRID_DB[::4])
        )
    return (
        chance
        if radar.snr_threshold_db is None
        else np.where(snr_db >= radar.snr_threshold_db, chance, 0)
    )
