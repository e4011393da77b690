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
from radar_sim._sensor.normals import fill_normal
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


class ErrorSource:
    """One channel's errors on one pass. What all runs share is worked out once.

    Its arrays are (time, lane) even where the lanes are alike, as NumPy broadcasts to eight slowly.
    """

    def __init__(self, scenario: Scenario, truth: Pass, channel: int) -> None:
        environment, time = scenario.environment, truth.time
        errors: ChannelErrors = getattr(environment, truth.measurement.channels[channel].key)
        self._errors, self._channel, self._truth = errors, channel, truth
        self._scale, self._fitted_passes = scenario.radar.noise_scale, environment.fitted_passes
        relative_range = truth.z[:, :1] / environment.nominal_range_m
        sigma = self._scale * coloured_sigma(errors, relative_range, truth._secant[:, None])
        self._sigma, self._gain = _in_lanes(sigma), _in_lanes(thermal_gain(errors, relative_range))
        self._colour = _Colour(time, np.full(LANES, errors.tau_s), errors.smoothing)
        self._burst_kept = carried_over(time, errors.burst_s)[:, 0]
        edges = np.cumsum([burst_shares(errors.start_odds), burst_shares(errors.burst_odds)], 1)
        self._burst_edges = edges / edges[:, -1:]

    def draw(self, streams: Streams, gain: Array, added: Array) -> None:
        """Fill in the gain on the thermal noise, and what is added to it."""
        errors, time, colour = self._errors, self._truth.time, self._colour
        loudness = gain
        loudness.fill(1.0)
        added.fill(errors.mean)
        if _varies_by_pass(errors):
            bias, drift, level, memory = self._effects(streams, Source.PASS_EFFECTS)
            offset = errors.bias_sigma * bias
            if errors.drift_sigma:
                offset = offset + errors.drift_sigma * drift * from_mid_pass(time)[:, None]
            added += self._scale * offset
            if errors.level_spread:
                loudness *= np.exp(errors.level_spread * level)
            if errors.tau_spread:
                tau_s = errors.tau_s * np.exp(errors.tau_spread * memory)
                colour = _Colour(time, tau_s, errors.smoothing)
        if errors.sway_amplitude:
            phase = streams.of(Source.SWAY, self._channel).random(LANES)
            cycles = phase + time[:, None] / errors.sway_period_s
            added += self._scale * errors.sway_amplitude * np.sin(2 * np.pi * cycles)
        if errors.time_step_s:
            rates = self._truth._rates[:, self._channel, None]
            added += errors.time_step_s * loudness * self._rounding(streams) * rates
        if _has_bursts(errors):
            uniforms = streams.of(Source.BURSTS, self._channel).random((2 * len(time) + 1, LANES))
            _apply_bursts(loudness, uniforms, self._burst_edges, self._burst_kept)
        if errors.sigma:
            normals = np.empty_like(added)
            fill_normal(streams.words(Source.GAUSS_MARKOV, self._channel), normals.ravel())
            sigma = self._sigma
            if errors.sigma_spread:
                effect = self._effects(streams, Source.SIGMA_EFFECT)[2]
                sigma = sigma * np.exp(errors.sigma_spread * effect)
            normals *= loudness
            added += sigma * colour.of(normals)
        gain *= self._gain

    def _effects(self, streams: Streams, source: Source) -> Array:
        return _pass_effects(streams.of(source, self._channel), self._fitted_passes)

    def _rounding(self, streams: Streams) -> Array:
        """The radar's beat is no whole number of steps, so the rounding walks through a step."""
        time, period_s = self._truth.time[:, None], self._errors.time_step_period_s
        start, stride = streams.of(Source.TIME_ROUNDING, self._channel).random((2, LANES))
        cycles = stride * np.arange(len(time))[:, None]
        if period_s:
            cycles = np.where(stride < 0.5, 1, -1) * time / period_s
        return (start + cycles) % 1 - 0.5


def _in_lanes(column: Array) -> Array:
    return np.repeat(column, LANES, axis=1)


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


@kernel
def _apply_bursts(loudness: Array, uniforms: Array, edges: Array, kept: Array) -> None:
    """Each factor holds until the next is drawn, after `burst_s` on average.

    The uniform numbers choose a factor for each time, then the first one's, then when to change.
    """
    n_times = len(loudness)
    for lane in range(LANES):
        step = 0
        for k in range(n_times):  # without a branch, which chance would defeat
            chance, drawn = uniforms[k if k else n_times, lane], 0
            for edge in range(len(BURST_FACTORS) - 1):
                drawn += chance >= edges[min(k, 1), edge]
            step += (drawn - step) * (uniforms[n_times + 1 + k, lane] >= kept[k])
            loudness[k, lane] *= BURST_FACTORS[step]


def carried_over(time: Array, tau_s: Array | float) -> Array:
    """(time, tau) of e^(−Δt/τ), which is 0 at the first sample."""
    return np.exp(-np.diff(time, prepend=-np.inf)[:, None] / tau_s)


def gauss_markov(normals: Array, time: Array, tau_s: float) -> Array:
    """Colour (time, run) normal numbers, to unit variance and correlation e^(−Δt/τ)."""
    return _Colour(time, np.full(normals.shape[1], tau_s), smoothing=0).of(normals)


class _Colour:
    """The Gauss–Markov recursion, and a servo's lag on it, for a τ for each run.

    It is exact for any step, and starts from the stationary distribution.
    """

    def __init__(self, time: Array, tau_s: Array, smoothing: float) -> None:
        self._kept = carried_over(time, tau_s)
        self._fresh = np.sqrt(1 - self._kept**2)
        self._lag_kept = carried_over(time, smoothing * tau_s) if smoothing else None

    def of(self, normals: Array) -> Array:
        series = normals * self._fresh
        _recurse(series, self._kept)
        if self._lag_kept is not None:
            series *= 1 - self._lag_kept
            _recurse(series, self._lag_kept)
            series *= lag_gain(self._kept, self._lag_kept)
        return series


def lag_gain(kept: Array, lag_kept: Array) -> Array:
    """What brings a lagged Gauss–Markov process back to unit variance."""
    both = kept * lag_kept
    return np.sqrt((1 + lag_kept) * (1 - both) / ((1 - lag_kept) * (1 + both)))


@kernel
def _recurse(series: Array, kept: Array) -> None:
    for k in range(1, len(series)):
        for run in range(series.shape[1]):
            series[k, run] += kept[k, run] * series[k - 1, run]
