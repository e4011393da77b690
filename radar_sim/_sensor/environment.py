"""Errors that the tracker is not told of. `fitting` evaluates the same, but for sway.

    error = mean + sway + bias + drift · (t − mid-pass)
            + level · (sawtooth + thermal + Gauss–Markov noise)

Bias, drift, level and the correlation time are drawn for each pass. A burst multiplies the fresh
part of both noises, so that an outlier in the coloured noise fades as that noise does.
"""

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES
from radar_sim._scenario import ChannelErrors, Environment, Scenario
from radar_sim._sensor.streams import Source, Streams
from radar_sim._truth.passes import Pass

BURST_FACTORS = 3.0 ** np.arange(5)
_LARGEST_EFFECT = 8.0  # in spreads; Student's t is cut here so that no run overflows


def is_random(environment: Environment) -> bool:
    return any(
        errors.sigma
        or errors.sway_amplitude
        or errors.time_step_s
        or _varies_by_pass(errors)
        or _has_bursts(errors)
        for errors in (environment.range, environment.u, environment.v, environment.range_rate)
    )


def _varies_by_pass(errors: ChannelErrors) -> bool:
    return bool(errors.bias_sigma or errors.drift_sigma or errors.level_spread or errors.tau_spread)


def _has_bursts(errors: ChannelErrors) -> bool:
    return bool(errors.burst_odds or errors.start_odds)


def burst_shares(odds: float) -> Array:
    """The probability of each of `BURST_FACTORS`."""
    weights = odds ** np.arange(len(BURST_FACTORS), dtype=float)
    return weights / weights.sum()


def thermal_gain(errors: ChannelErrors, relative_range: Array) -> Array:
    return errors.thermal_gain * relative_range**errors.thermal_exponent


def coloured_sigma(errors: ChannelErrors, relative_range: Array, secant: Array) -> Array:
    return errors.sigma * relative_range**errors.range_exponent * secant**errors.secant_exponent


def from_mid_pass(time: Array) -> Array:
    return time - (time[0] + time[-1]) / 2


def draw_errors(
    scenario: Scenario, truth: Pass, streams: Streams, gains: Array, sums: Array
) -> None:
    """Fill two (time, channel, lane): the gain on the thermal noise, and what is added to it."""
    environment, time, scale = scenario.environment, truth.time, scenario.radar.noise_scale
    relative_range = truth.z[:, :1] / environment.nominal_range_m
    for channel, declared in enumerate(truth.measurement.channels):
        errors: ChannelErrors = getattr(environment, declared.key)
        gain, added = gains[:, channel], sums[:, channel]
        added[:], loudness, tau_s = errors.mean, np.ones(1), np.full(1, errors.tau_s)
        if _varies_by_pass(errors):
            random = streams.of(Source.PASS_EFFECTS, channel)
            bias, drift, level, memory = _pass_effects(random, environment.fitted_passes)
            slope = errors.drift_sigma * drift
            added += scale * (errors.bias_sigma * bias + slope * from_mid_pass(time)[:, None])
            loudness = np.exp(errors.level_spread * level)
            tau_s = tau_s * np.exp(errors.tau_spread * memory)
        if errors.sway_amplitude:
            cycles = (
                streams.of(Source.SWAY, channel).random(LANES)
                + time[:, None] / errors.sway_period_s
            )
            added += scale * errors.sway_amplitude * np.sin(2 * np.pi * cycles)
        if errors.time_step_s:
            # The radar's beat is no whole number of steps, so the rounding walks through a step.
            start, stride = streams.of(Source.TIME_ROUNDING, channel).random((2, LANES))
            cycles = stride * np.arange(len(time))[:, None]
            if errors.time_step_period_s:
                cycles = np.where(stride < 0.5, 1, -1) * time[:, None] / errors.time_step_period_s
            rounding = (start + cycles) % 1 - 0.5
            added += errors.time_step_s * loudness * rounding * truth._rates[:, channel, None]
        if _has_bursts(errors):
            loudness = loudness * _bursts(streams.of(Source.BURSTS, channel), errors, time)
        gain[:] = thermal_gain(errors, relative_range) * loudness
        if errors.sigma:
            normals = streams.of(Source.GAUSS_MARKOV, channel).standard_normal(gain.shape)
            sigma = scale * coloured_sigma(errors, relative_range, truth._secant[:, None])
            if errors.sigma_spread:
                effect = _pass_effects(
                    streams.of(Source.SIGMA_EFFECT, channel), environment.fitted_passes
                )[2]
                sigma = sigma * np.exp(errors.sigma_spread * effect)
            added += sigma * _lagged(
                gauss_markov(loudness * normals, time, tau_s), time, tau_s, errors.smoothing
            )


def _pass_effects(random: np.random.Generator, fitted_passes: int | None) -> Array:
    """(4, lane) for bias, drift, level and correlation time, in units of their spreads.

    Estimates from few passes predict a new one more widely. Bias and drift, of which a fit assumes
    nothing, then follow Student's t.
    """
    effects = random.standard_normal((4, LANES))
    if fitted_passes is None:
        return effects
    effects[:2] = random.standard_t(fitted_passes - 1, (2, LANES))
    return np.clip(effects * np.sqrt(1 + 1 / fitted_passes), -_LARGEST_EFFECT, _LARGEST_EFFECT)


def _bursts(random: np.random.Generator, errors: ChannelErrors, time: Array) -> Array:
    """(time, lane) factors. Each holds until the next is drawn, after `burst_s` on average."""
    factors = random.choice(BURST_FACTORS, (len(time), LANES), p=burst_shares(errors.burst_odds))
    factors[0] = random.choice(BURST_FACTORS, LANES, p=burst_shares(errors.start_odds))
    redrawn = random.random(factors.shape) >= carried_over(time, errors.burst_s)
    last_drawn = np.maximum.accumulate(redrawn * np.arange(len(time))[:, None])
    return np.take_along_axis(factors, last_drawn, axis=0)


def carried_over(time: Array, tau_s: Array | float) -> Array:
    """(time, tau) of e^(−Δt/τ), which is 0 at the first sample."""
    return np.exp(-np.diff(time, prepend=-np.inf)[:, None] / tau_s)


def gauss_markov(normals: Array, time: Array, tau_s: Array | float) -> Array:
    """Colour (time, run) normal numbers, to unit variance and correlation e^(−Δt/τ).

    The recursion is exact for any step, and starts from the stationary distribution.
    """
    kept = carried_over(time, tau_s)
    series = normals * np.sqrt(1 - kept**2)
    _recurse(series, np.broadcast_to(kept, series.shape))
    return series


def lag_gain(kept: Array, lag_kept: Array) -> Array:
    """What brings a lagged Gauss–Markov process back to unit variance."""
    both = kept * lag_kept
    return np.sqrt((1 + lag_kept) * (1 - both) / ((1 - lag_kept) * (1 + both)))


def _lagged(series: Array, time: Array, tau_s: Array, smoothing: float) -> Array:
    if not smoothing:
        return series
    lag_kept = carried_over(time, smoothing * tau_s)
    series = series * (1 - lag_kept)
    _recurse(series, np.broadcast_to(lag_kept, series.shape))
    return series * lag_gain(carried_over(time, tau_s), lag_kept)


@kernel
def _recurse(series: Array, kept: Array) -> None:
    for k in range(1, len(series)):
        for run in range(series.shape[1]):
            series[k, run] += kept[k, run] * series[k - 1, run]
