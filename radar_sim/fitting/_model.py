"""From recordings to a scenario whose errors and echoes are like theirs."""

import functools
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._errors import ScenarioError
from radar_sim._recording import Recording, variance_of
from radar_sim._scenario import ChannelErrors, Environment, Scenario
from radar_sim._sensor.environment import from_mid_pass
from radar_sim._sensor.propagation import apparent_z
from radar_sim.fitting._echo import echo_of, range_step_m
from radar_sim.fitting._estimation import Fitted, noise_of, offsets_of
from radar_sim.fitting._likelihood import N_SHAPES, Samples
from radar_sim.fitting._lines import Wave, periodic_errors
from radar_sim.fitting._screening import MIN_SAMPLES, residuals, robust_sigma
from radar_sim.models import Channel

_WILDEST_SIGMAS = 200  # the loudest burst could give no more


@dataclass(frozen=True)
class ErrorFit:
    """A fitted model. A term that has no estimate found no support in the data, and is off."""

    scenario: Scenario
    estimates: dict[str, dict[str, Fitted]]
    """A channel's key, "target" or "radar" -> a parameter -> its `value`, `low` and `high`."""


def fit_errors(recordings: Sequence[Recording], scenario: Scenario) -> ErrorFit:
    """Fit each channel's errors, and the echo if the recordings have SNR or RCS.

    Args:
        recordings: Passes of one radar that keep track, with or without truth.
        scenario: Gives the reported accuracies, to which the fitted gains refer.

    Returns:
        The scenario with the terms that the data support, and their 95 % intervals.

    Example:
        >>> import radar_sim
        >>> real = radar_sim.Scenario().updated({"environment": {"u": {"thermal_gain": 2}}})
        >>> passes = [radar_sim.record(real, seed) for seed in range(3)]
        >>> fit = radar_sim.fitting.fit_errors(passes, radar_sim.Scenario())
        >>> list(fit.estimates["u"]), round(fit.scenario.environment.u.thermal_gain)
        (['thermal_gain'], 2)
    """
    if not any(
        np.isfinite(recording.z).sum(axis=0).max() >= MIN_SAMPLES for recording in recordings
    ):
        raise ScenarioError(f"a fit needs a pass with {MIN_SAMPLES} samples or more")
    scenario, estimates = echo_of(recordings, scenario)
    ranges_m = np.concatenate([recording.truth.z[:, 0] for recording in recordings])
    environment = Environment(
        nominal_range_m=float(f"{np.exp(np.log(ranges_m).mean()):.3g}"),
        fitted_passes=max(2, len(recordings)),
        troposphere=scenario.environment.troposphere,
        clock_offset_s=scenario.environment.clock_offset_s,
    )
    if step_m := range_step_m(recordings):
        estimates.setdefault("radar", {})["range_step_m"] = Fitted(step_m, step_m, step_m)
    scenario = replace(
        scenario, environment=environment, radar=replace(scenario.radar, range_step_m=step_m)
    )
    channels = recordings[0].truth.measurement.channels
    with ThreadPoolExecutor() as pool:  # the likelihood's kernel lets go of the interpreter
        found = pool.map(functools.partial(_of_channel, recordings, scenario), range(len(channels)))
    errors: dict[str, ChannelErrors] = {}
    for channel, own in zip(channels, found, strict=True):
        if own:
            estimates[channel.key] = {
                name: _in_model_units(name, f, scenario) for name, f in own.items()
            }
            errors[channel.key] = replace(
                _bare(channel), **{n: f.value for n, f in estimates[channel.key].items()}
            )
    return ErrorFit(replace(scenario, environment=environment.updated(errors)), estimates)


def _bare(channel: Channel) -> ChannelErrors:
    """With every term off. A dish's beam spans more azimuth toward the zenith, as its errors do."""
    return ChannelErrors(thermal_gain=0.0, secant_exponent=float(channel.name == "azimuth"))


def _of_channel(
    recordings: Sequence[Recording], scenario: Scenario, index: int
) -> dict[str, Fitted]:
    usable = [one for one in recordings if np.isfinite(one.z[:, index]).sum() >= MIN_SAMPLES]
    if not usable:
        return {}
    samples, rough = _samples(usable, scenario, index)
    times = [
        np.cumsum(np.append(0, own[1:])) for own in np.split(samples.step_s, samples.starts[1:])
    ]
    by_pass = (np.split(values, samples.starts[1:]) for values in (samples.error, samples.rate))
    left, periodic = periodic_errors(list(map(Wave, times, *by_pass)))
    samples = replace(samples, error=np.concatenate(left))
    found, point = noise_of(
        samples, _bare(usable[0].truth.measurement.channels[index]), known=tuple(periodic)
    )
    found |= periodic
    fit, has_truth = point.likelihood(), [not recording.has_own_orbit for recording in usable]
    if not any(has_truth):
        return found
    sizes = (rough + fit.coefficients.mean(axis=1))[has_truth]
    variances = np.einsum("plii->pli", fit.covariance).mean(axis=1)[has_truth]
    mean, bias = offsets_of(sizes[:, 0], variances[:, 0], has_mean=True)
    drift = offsets_of(sizes[:, 1], variances[:, 1], has_mean=False)[1]
    offsets = {"mean": mean, "bias_sigma": bias, "drift_sigma": drift}
    return found | {name: fitted for name, fitted in offsets.items() if fitted}


def _in_model_units(name: str, found: Fitted, scenario: Scenario) -> Fitted:
    """The simulator multiplies these by `noise_scale`."""
    is_scaled = name in ("sigma", "bias_sigma", "drift_sigma", "sway_amplitude")
    return (
        Fitted(*(number / scenario.radar.noise_scale for number in found)) if is_scaled else found
    )


def white_noise(recordings: Sequence[Recording], scenario: Scenario) -> Scenario:
    """Make the simplest rival to a fit: thermal noise alone, scaled to the typical pass's rms.

    Args:
        recordings, scenario: As for `fit_errors`.

    Returns:
        The scenario with that environment.

    Example:
        >>> import radar_sim
        >>> scenario = radar_sim.Scenario()
        >>> rival = radar_sim.fitting.white_noise([radar_sim.record(scenario)], scenario)
        >>> round(rival.environment.v.thermal_gain)
        1
    """
    squares = [residuals(one) ** 2 / variance_of(one, scenario) for one in recordings]
    gains: dict[str, dict[str, float]] = {}
    for index, channel in enumerate(recordings[0].truth.measurement.channels):
        if rms := [
            np.sqrt(np.nanmean(own[:, index]))
            for own in squares
            if np.isfinite(own[:, index]).any()
        ]:
            gains[channel.key] = {"thermal_gain": float(np.median(rms))}
    return replace(scenario, environment=Environment().updated(gains))


def _samples(
    recordings: Sequence[Recording], scenario: Scenario, channel: int
) -> tuple[Samples, Array]:
    """And (pass, shape) of what was taken out of each pass, so that its wild samples stand out."""
    columns, rough = [], np.zeros((len(recordings), N_SHAPES))
    for index, recording in enumerate(recordings):
        truth = recording.truth
        expected = truth.measurement.difference(apparent_z(scenario, truth), truth.z)
        error, sigma = (
            (residuals(recording) - expected)[:, channel],
            np.sqrt(variance_of(recording, scenario)[:, channel]),
        )
        seen = np.isfinite(error + sigma)
        shapes = _slow_shapes(recording, channel, seen)
        rough[index] = _robust_fit(shapes, error[seen])
        left = error[seen] - shapes @ rough[index]
        wildest = _WILDEST_SIGMAS * (robust_sigma(left) or np.inf)
        relative_range = truth.z[:, 0] / scenario.environment.nominal_range_m
        columns.append(
            (
                np.diff(truth.time[seen], prepend=-np.inf),
                left.clip(-wildest, wildest),
                shapes,
                *(
                    values[seen]
                    for values in (sigma, relative_range, truth._secant, truth._rates[:, channel])
                ),
                np.full(seen.sum(), scenario.radar.range_step_m**2 / 12 if channel == 0 else 0.0),
            )
        )
    starts = np.cumsum([0, *(len(own[0]) for own in columns[:-1])])
    return Samples(starts, *map(np.concatenate, zip(*columns, strict=True))), rough


def _slow_shapes(recording: Recording, channel: int, seen: Array) -> Array:
    """(sample, N_SHAPES): a bias and a drift, or the changes of the orbit that show most."""
    shapes = np.zeros((seen.sum(), N_SHAPES))
    if not recording.has_own_orbit:
        shapes[:, 0], shapes[:, 1] = 1.0, from_mid_pass(recording.truth.time)[seen]
        return shapes
    design = recording.truth._sensitivities[0][seen, channel] * np.repeat(
        [1, 1 / np.ptp(recording.truth.time)], 3
    )
    count = N_SHAPES if channel == 0 else 2  # the range is by far the finest, so it gives up most
    shapes[:, :count] = np.linalg.svd(design, full_matrices=False)[0][:, :count]
    return shapes


def _robust_fit(shapes: Array, error: Array) -> Array:
    """Least absolute deviations, by reweighting."""
    weights = np.ones(len(error))
    for _ in range(10):
        coefficients = np.linalg.lstsq(shapes * weights[:, None], error * weights)[0]
        misfit = np.abs(error - shapes @ coefficients)
        weights = 1 / np.sqrt(misfit + np.median(misfit) + 1e-300)
    return coefficients
