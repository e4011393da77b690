"""What the measurements say against the model. Each cause is looked for where it would enter."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from validation._estimate import Estimate
from validation._radar.channel import ChannelNoise
from validation._radar.table import ERRORS
from validation._scoring import effects
from validation._scoring.effects import Effect
from validation._scoring.ensemble import Ensemble
from validation._scoring.features import slow_cosines, slow_power, tails
from validation._scoring.gaps import absence_of
from validation._scoring.pool import Pool, mean_of, moving_mean
from validation._scoring.records import Diagnosis
from validation._sizes.whitening import regress
from validation._units import interval_of, quantity, value_of, with_units

CLEAR_SIGMAS = 4.0  # some thirty statistics are looked at
FOCUS_SIGMAS = 3.3  # for the few on which the verdict spends most of its risk
RATIO_RESOLUTION = 1e-3
_ECHO_CAUSES: tuple[str, ...] = ("target_rcs", "target_fluctuation", "radar_sensitivity")
_NO_MEMORY_SIGMAS = 2.5
_LAGS = 5
_OUTLIER = 3.0  # times the mean absolute innovation
_LOCAL_REACH = 25


@dataclass(frozen=True)
class Lead:
    sigmas: float
    diagnosis: Diagnosis
    sized_by: tuple[str, ...] = ()
    """The estimates that together give its size."""
    yields_to: tuple[str, ...] = ()
    """Causes that could have brought it about."""


def of_detection(pools: Mapping[str, Pool]) -> Iterator[Lead]:
    errors = [Ensemble.of(pools[n].time, pools[n].curves) for n in ERRORS if n in pools]
    absences = list(filter(None, map(absence_of, errors)))
    if not absences:
        return
    absence = max(absences, key=lambda each: abs(each.sigmas[0, 0]))
    if (sigmas := abs(float(absence.sigmas[0, 0]))) >= FOCUS_SIGMAS:
        evidence = (
            f"The radar missed {absence.observed_count} of {absence.n_times} detections, and the"
            f" runs miss {absence.runs_count:.3g} on average. Look at the detection threshold."
        )
        if absence.observed_count > absence.runs_count:
            evidence += " If the samples were only not recorded, set gaps=unobserved."
        elif not absence.observed_count:
            evidence += " If misses were taken for samples that were not recorded, set gaps=missed."
        # Under a threshold that the model has too, a weaker echo is missed more often.
        upstream = _ECHO_CAUSES if absence.runs_count else ()
        yield Lead(sigmas, Diagnosis("detection", evidence), yields_to=upstream)


def of_lines(channel: ChannelNoise, time_unit: str) -> Iterator[Lead]:
    own = channel.own_noise.amplitudes(channel.own_fit, channel.series.time)[0] * channel.scale
    theirs = channel.runs_noise.amplitudes(channel.runs_fit, channel.series.time) * channel.scale
    for index, line in enumerate(channel.own_noise.lines):
        if index < theirs.shape[1]:
            sigmas = Effect.of(np.append(own[index], theirs[:, index])).sigmas
            simulated = f"the runs' is {quantity(theirs[:, index].mean(), channel.names.unit, 2)}"
        else:
            chance = len(channel.series.time) * math.exp(-min(line.gain, 1400) / 2)
            sigmas, simulated = float(-ndtri(min(chance, 0.5))), "the runs have no such line"
        if sigmas >= CLEAR_SIGMAS:
            evidence = (
                f"The observed {channel.names.word} error oscillates with a period of"
                f" {with_units(f'{1 / line.frequency:.3g}', time_unit)} and an amplitude of"
                f" {quantity(own[index], channel.names.unit, 2)}; {simulated}. Look for"
                f" platform motion{', or rounded times' if channel.names.unit == 'm' else ''}."
            )
            yield Lead(sigmas, Diagnosis("periodic", evidence))


def slow_effects(channel: ChannelNoise) -> tuple[float, float]:
    """The sigmas of the bias, and of the memory, that the runs' own noise leaves unexplained."""
    rest = channel.own_noise.without_lines(channel.series.rows(slice(1)))
    own, runs = regress(rest, *channel.runs_noise.mixture), channel.runs_fit
    constants = np.append(own.coefficients[0, 0], runs.coefficients[:, 0])
    # Louder noise scatters the mean too, and that is no bias.
    louder = max(1.0, math.sqrt(own.power[0] / np.median(runs.power)))
    louder = math.hypot(louder, channel.bias_doubt / (constants[1:].std() + 1e-300))
    constants[0] = constants[1:].mean() + (constants[0] - constants[1:].mean()) / louder
    # Clipped, so that neither a few outliers nor a burst passes for memory.
    innovations = np.vstack([own.innovations, runs.innovations])
    innovations = np.clip(innovations / mean_of(np.abs(innovations))[:, None], -_OUTLIER, _OUTLIER)
    innovations /= np.sqrt(mean_of(innovations**2))[:, None]
    lags = range(1, _LAGS + 1)
    memory = sum(mean_of(innovations[:, lag:] * innovations[:, :-lag]) / lag for lag in lags)
    precision = 1 / np.sqrt(np.nanmedian(channel.series.white_variance, axis=0))
    slow = slow_power(innovations, slow_cosines(channel.series.time, np.nan_to_num(precision)))
    return Effect.of(constants).sigmas, max(Effect.of(np.asarray(x)).sigmas for x in (memory, slow))


def of_environment(channel: ChannelNoise, estimates: Mapping[str, Estimate]) -> Iterator[Lead]:
    name = channel.names.name
    bias, ratio, sigma = (
        estimates[f"{name}_{size}"] for size in ("bias", "noise_ratio", "coloured_sigma")
    )
    biased, coloured = slow_effects(channel)
    sigma_differs = not sigma.low <= 0 <= sigma.high
    if channel.runs_noise.likelihood and not sigma_differs and not ratio.low <= 1 <= ratio.high:
        coloured = 0.0  # it is the white noise that has changed the mixture
    if max(biased, coloured) < CLEAR_SIGMAS:
        return
    has_bias = not bias.low <= 0 <= bias.high
    if sigma_differs or coloured >= CLEAR_SIGMAS > biased:
        size = value_of(sigma).lstrip("+−")
        evidence = (
            f"The observed {channel.names.word} error has {'more' if sigma.value > 0 else 'less'}"
            " slowly varying"
            f" noise than simulated, by about {size} rms."
        )
        if tau := estimates.get(f"{name}_coloured_tau_s"):
            evidence += f" Its correlation time is {interval_of(tau)}"
            whole_pass = tau.high >= np.ptp(channel.series.time)
            evidence += ", or longer than this pass can show." if whole_pass else "."
        if has_bias:
            evidence += f" It also has a bias of {interval_of(bias)}."
        sized_by = (sigma.name, bias.name) if has_bias else (sigma.name,)
    else:
        evidence = (
            f"The observed {channel.names.word} error is offset by"
            f" {value_of(bias)}"
            " through this pass. That is a bias, or noise too slow to change within it."
        )
        sized_by = (bias.name,)
    yield Lead(
        max(biased, coloured),
        Diagnosis(channel.names.cause, evidence),
        sized_by,
        ("clock", "troposphere"),
    )


def shape_effects(channels: Sequence[ChannelNoise]) -> Iterator[tuple[Effect, str]]:
    """Each channel's tails and each pair's correlation, with what either would mean."""
    evened = {}
    for channel in channels:
        values = np.vstack([channel.own_fit.innovations, channel.runs_fit.innovations])
        # Noise that grows along the pass would look heavy-tailed.
        evened[channel] = values / moving_mean(np.abs(values), _LOCAL_REACH)
        effect = Effect.of(tails(evened[channel]))
        how = "heavier tails, or more bursts," if effect.size > 0 else "lighter tails"
        yield effect, f"The observed {channel.names.word} noise has {how} than the simulated."
    for first, second in itertools.combinations(channels, 2):
        if evened[first].shape == evened[second].shape:
            fisher = effects.correlations(evened[first], evened[second])
            observed, simulated = np.tanh([fisher[0], mean_of(fisher[1:])])
            text = (
                f"The observed {first.names.word} and {second.names.word} noises have a"
                f" correlation of {observed:.2f}, and the simulated {simulated:z.2f}."
            )
            yield Effect.of(fisher), text


def of_wild_samples(channels: Sequence[ChannelNoise], time_unit: str) -> Iterator[Lead]:
    for channel in channels:
        effect, count = Effect.of(np.log(channel.largest)), len(channel.wild_times)
        if count and effect.size > 0 and effect.sigmas >= CLEAR_SIGMAS:
            which = "a wild sample" if count == 1 else f"{count} wild samples, the first"
            evidence = (
                f"The observed {channel.names.word} error has {which} at"
                f" {with_units(f'{channel.wild_times[0]:.10g}', time_unit)}, and the runs have none"
                " so far out. The estimates leave wild samples out."
            )
            yield Lead(effect.sigmas, Diagnosis("noise_shape", evidence))


def of_shape(channels: Sequence[ChannelNoise]) -> Iterator[Lead]:
    clear = [(e.sigmas, text) for e, text in shape_effects(channels) if e.sigmas >= CLEAR_SIGMAS]
    if clear:
        evidence = " ".join(text for _, text in sorted(clear, reverse=True))
        slow = tuple(channel.names.cause for channel in channels)
        yield Lead(max(clear)[0], Diagnosis("noise_shape", evidence), (), ("periodic", *slow))


def of_noise_level(
    channels: Sequence[ChannelNoise],
    estimates: Mapping[str, Estimate],
    alpha: float,
    echo_differs: bool,
) -> Iterator[Lead]:
    """Thermal noise that the SNR does not explain."""
    if echo_differs and any(channel.sigma_excess is None for channel in channels):
        return
    ratios = {c.names.word: estimates[f"{c.names.name}_noise_ratio"] for c in channels}
    logs = {c.names.word: _level_effect(c, ratios[c.names.word], alpha) for c in channels}
    signed = [math.copysign(effect.sigmas, effect.size) for effect in logs.values()]
    together = abs(sum(signed)) / math.sqrt(max(len(signed), 1))
    told = {name: effect for name, effect in logs.items() if effect.sigmas >= CLEAR_SIGMAS}
    if together >= FOCUS_SIGMAS:
        told = {name: effect for name, effect in logs.items() if effect.sigmas >= 1.5}
    what, reported = "sample-to-sample noise", _reported_sigmas(channels)
    # A noise ratio sizes a reported sigma only if the two agree.
    apart = {
        name: effect
        for name, effect in reported.items()
        if abs(effect.size - logs[name].size) > FOCUS_SIGMAS * logs[name].error
    }
    if not told:
        what, told = "reported sigma", reported
    if told:
        evidence = _ratios_in_words(what, told)
        if apart and told is not reported:
            evidence += f" {_ratios_in_words('reported sigma', apart)}"
        if all(channel.sigma_excess is None for channel in channels):
            evidence += " Without the SNR and the sigmas, the echo's strength may be the reason."
        # No line or slow noise can matter as much as most of the model's noise being absent.
        comes_first = told is not reported and any(c.is_far_quieter for c in channels)
        yield Lead(
            math.inf if comes_first else math.hypot(*(e.sigmas for e in told.values())),
            Diagnosis("noise_level", evidence),
            () if apart else tuple(ratios[name].name for name in told),
            () if comes_first else ("noise_shape", "periodic"),
        )


def _reported_sigmas(channels: Sequence[ChannelNoise]) -> dict[str, Effect]:
    """Those that clearly differ, the same way throughout. Else the SNR may be what is off."""
    found = {}
    for channel in channels:
        if (excess := channel.sigma_excess) is not None:
            effect = Effect.of(mean_of(excess), RATIO_RESOLUTION)
            least = np.nanquantile(excess[0] * np.sign(effect.size), 0.1)
            if effect.sigmas >= CLEAR_SIGMAS and least > RATIO_RESOLUTION:
                found[channel.names.word] = effect
    return found


def _ratios_in_words(what: str, ratios: Mapping[str, Effect]) -> str:
    listed = ", ".join(f"{effect.as_ratio()} in {name}" for name, effect in ratios.items())
    return f"The ratio of observed to simulated {what} is {listed}."


def _level_effect(channel: ChannelNoise, ratio: Estimate, alpha: float) -> Effect:
    """The ratio's interval allows for fast coloured noise, which is moot if none is in sight."""
    effect = _log_effect(ratio, alpha)
    if channel.runs_noise.likelihood or slow_effects(channel)[1] >= _NO_MEMORY_SIGMAS:
        return effect
    rest = channel.own_noise.without_lines(channel.series.rows(slice(1)))
    powers = np.append(regress(rest, *channel.runs_noise.mixture).power, channel.runs_fit.power)
    return max(effect, Effect.of(np.log(powers) / 2), key=lambda each: each.sigmas)


def _log_effect(ratio: Estimate, alpha: float) -> Effect:
    """From the side of the interval that faces 1."""
    size = math.log(ratio.value)
    error = abs(size - math.log(ratio.low if size > 0 else ratio.high)) / -ndtri(alpha / 2)
    return Effect(size, error, min(abs(size) / error, 37.0))
