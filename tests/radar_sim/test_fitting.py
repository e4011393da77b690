"""The fit of a radar's errors and of its target's echo, on passes whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import radar_sim
from radar_sim import ChannelErrors, Scenario, fitting
from radar_sim.fitting._likelihood import likelihood
from radar_sim.fitting._model import _samples

TIME = np.cumsum(np.tile([1.0, 2.0], 60))
SHORT = Scenario().updated({"orbit": {"duration_s": 150}})


def passes_of(changes, count, scenario=SHORT, time=None):
    real = scenario.updated(changes)
    truth = radar_sim.find_pass(real, time)
    return [radar_sim.record(real, seed, along=truth) for seed in range(count)]


def range_likelihood(errors, recording):
    samples, _ = _samples([recording], Scenario(), 0)
    return samples, likelihood(errors, samples, np.zeros((1, 3, 8)))


def assert_covered(estimates, true):
    """Within twice the 95 % interval, which is four standard errors."""
    for name, size in true.items():
        value, low, high = estimates[name]
        assert value - 2 * (value - low) <= size <= value + 2 * (high - value), (
            name,
            estimates[name],
        )


def test_without_bursts_the_likelihood_is_the_multivariate_normals():
    errors = ChannelErrors(sigma=40.0, tau_s=8.0, thermal_gain=1.5, range_exponent=2.0)
    (recording,) = passes_of({"environment": {"range": errors}}, 1, Scenario(), TIME)
    recording.z[[0, 7, 8]] = np.nan
    samples, found = range_likelihood(errors, recording)
    time, sigma = TIME[~np.isnan(recording.z[:, 0])], 40 * samples.relative_range**2
    covariance = np.outer(sigma, sigma) * np.exp(-np.abs(time - time[:, None]) / 8)
    covariance += np.diag((1.5 * samples.reported_sigma) ** 2)
    law = stats.multivariate_normal(cov=covariance)
    assert found.by_sample[:, 0].sum() == pytest.approx(law.logpdf(samples.error))
    shapes = samples.shapes[:, :2]
    normal = shapes.T @ np.linalg.solve(covariance, shapes)
    best = np.linalg.solve(normal, shapes.T @ np.linalg.solve(covariance, samples.error))
    restricted = law.logpdf(samples.error - shapes @ best) - np.linalg.slogdet(normal)[1] / 2
    assert found.by_sample[:, 0].sum() + found.freed[0, 0] == pytest.approx(restricted)


def test_independent_bursts_are_a_mixture_of_normals_in_the_simulator_and_the_likelihood():
    errors = ChannelErrors(burst_odds=0.3, start_odds=0.3, burst_s=1e-3)
    passes = passes_of({"environment": {"range": errors}}, 40)
    factors, shares = 3.0 ** np.arange(5), 0.3 ** np.arange(5) * 0.7 / (1 - 0.3**5)
    scaled = np.array([fitting.residuals(p)[:, 0] / np.sqrt(p.variance[:, 0]) for p in passes])
    assert (
        stats.kstest(
            (stats.norm.cdf(scaled[..., None] / factors) @ shares).ravel(), "uniform"
        ).pvalue
        > 1e-3
    )
    samples, found = range_likelihood(errors, passes[0])
    density = stats.norm.pdf(
        samples.error[:, None], scale=np.outer(samples.reported_sigma, factors)
    )
    assert found.by_sample[:, 0] == pytest.approx(np.log(density @ shares))


@pytest.mark.long
def test_white_noise_on_long_passes_gets_no_sawtooth(plausible):
    passes = passes_of({}, 24, Scenario())
    in_range = [replace(one, z=one.z * [1, np.nan, np.nan]) for one in passes]
    fits = [fitting.fit_errors(in_range[k : k + 2], Scenario()) for k in range(0, 24, 2)]
    assert plausible(sum("time_step_s" in fit.estimates["range"] for fit in fits), 12, high=0.005)


def test_the_true_terms_are_found_and_no_others():
    true = {
        "range": {
            "sigma": 40,
            "tau_s": 8,
            "mean": 25,
            "bias_sigma": 90,
            "thermal_gain": 1.5,
            "level_spread": 0.25,
        },
        "u": {"thermal_gain": 1, "burst_odds": 0.1, "burst_s": 3},
        "v": {"thermal_gain": 1, "sway_amplitude": 3e-4, "sway_period_s": 7, "drift_sigma": 1e-5},
    }
    fit = fitting.fit_errors(passes_of({"environment": true}, 16), SHORT)
    for channel, sizes in true.items():
        assert_covered(fit.estimates[channel], sizes)
        assert fit.estimates[channel].keys() == sizes.keys()
    assert fit.estimates["range"]["sigma"].high / fit.estimates["range"]["sigma"].low < 2


@pytest.mark.long
def test_a_dishs_servo_and_its_rounded_times_are_found_without_a_truth(tmp_path):
    true = {
        "range": {"time_step_s": 0.02, "time_step_period_s": 3.0},
        "u": {"sigma": 2e-3, "tau_s": 6, "smoothing": 0.5, "thermal_gain": 1},
    }
    dish = SHORT.updated({"radar": {"kind": "dish"}})
    real = dish.updated({"environment": true}).updated(
        {"environment": {"u": {"secant_exponent": 1}}}
    )
    recordings = []
    for seed in range(12):
        radar_sim.io.write_tdm(tmp_path / "pass.tdm", radar_sim.record(real, seed), real)
        recordings.append(radar_sim.io.read_recording(tmp_path / "pass.tdm", dish))
    fit = fitting.fit_errors(recordings, dish)
    assert_covered(
        fit.estimates["u"], {name: true["u"][name] for name in ("sigma", "tau_s", "thermal_gain")}
    )
    assert_covered(fit.estimates["range"], true["range"])
    assert not any({"mean", "bias_sigma"} & own.keys() for own in fit.estimates.values())


@pytest.mark.parametrize(
    ("target", "radar"),
    [
        (
            {"fluctuation": "swerling1", "rcs_mean_m2": 3, "rcs_tau_s": 2},
            {"scan_loss_exponent": 2.5},
        ),
        (
            {"fluctuation": "swerling3", "tumble_db": 4, "tumble_period_s": 13},
            {"reference_range_m": 2e7},
        ),
        ({"rcs_mean_m2": 0.02, "rcs_std_m2": 0.01}, {"false_alarm_probability": 1e-6}),
        ({"fluctuation": "swerling1"}, {"snr_threshold_db": 22, "range_step_m": 30}),
    ],
)
def test_the_echo_is_recovered(target, radar):
    from radar_sim.fitting._echo import echo_of, range_step_m

    passes = passes_of({"target": target, "radar": radar}, 6, Scenario())
    scenario, estimates = echo_of(passes, Scenario())
    assert scenario.target.fluctuation == target.get("fluctuation", "lognormal")
    assert range_step_m(passes) == radar.get("range_step_m", 0)
    sizes = {
        name: size
        for name, size in (target | radar).items()
        if name not in ("fluctuation", "range_step_m")
    }
    found = estimates["target"] | estimates["radar"]
    assert_covered(
        {n: (v, low - 1e-6 * abs(v), high + 1e-6 * abs(v)) for n, (v, low, high) in found.items()},
        sizes,
    )
    assert found.keys() - sizes.keys() <= {"rcs_mean_m2", "reference_range_m"}


def test_snr_alone_gives_the_rcs():
    passes = [
        replace(one, rcs_dbsm=None) for one in passes_of({"target": {"rcs_offset_db": 10}}, 3)
    ]
    assert_covered(
        fitting.fit_errors(passes, SHORT).estimates["target"], {"rcs_mean_m2": 10, "rcs_std_m2": 3}
    )
