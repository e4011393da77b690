import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import radar_sim
from experiments._config import compose
from experiments._experiment import Experiment
from experiments._fitting.estimation import estimate
from experiments._fitting.model import LOST_TRACK, TOO_SHORT, reasons_to_skip
from experiments._noise_model import write_noise_model
from radar_sim import ChannelErrors, Environment, Scenario
from radar_sim._sensor.likelihood import Residuals, log_likelihood

TIME = np.cumsum(np.tile([1.0, 2.0], 60))
TRUE = ChannelErrors(
    sigma=40.0,
    tau_s=8.0,
    mean=25.0,
    bias_sigma=30.0,
    thermal_gain=1.5,
    range_exponent=2.0,
    level_spread=0.25,
    burst_odds=0.1,
    burst_s=3.0,
    start_odds=0.1,
)


def simulated_passes(errors, count, time=TIME):
    scenario = Scenario(environment=Environment(range=errors))
    truth = radar_sim.find_pass(scenario, time)
    m = radar_sim.simulate(scenario, count, along=truth).metrics
    return [
        Residuals(time, *run, truth.ruv[:, 0] / 2e6) for run in zip(m["dz1"], m["sz1"], strict=True)
    ]


def test_without_bursts_the_likelihood_is_the_multivariate_normals():
    errors = replace(TRUE, level_spread=0, burst_odds=0, start_odds=0, drift_sigma=0.2)
    (residuals,) = simulated_passes(errors, 1)
    residuals.error[[0, 7, 8]] = np.nan
    sigma, slope = 40 * residuals.relative_range**2, 0.2 * (TIME - TIME[[0, -1]].mean())
    covariance = np.outer(sigma, sigma) * np.exp(-np.abs(TIME - TIME[:, None]) / 8) + 30**2
    covariance += np.outer(slope, slope) + np.diag((1.5 * residuals.reported_sigma) ** 2)
    seen = ~np.isnan(residuals.error)
    law = stats.multivariate_normal(np.full(seen.sum(), 25.0), covariance[seen][:, seen])
    assert log_likelihood(errors, residuals) == pytest.approx(law.logpdf(residuals.error[seen]))


def test_independent_bursts_are_a_mixture_of_normals_in_the_simulator_and_the_likelihood():
    errors = ChannelErrors(burst_odds=0.3, start_odds=0.3, burst_s=1e-3)
    passes = simulated_passes(errors, 40)
    factors, shares = 3.0 ** np.arange(5), 0.3 ** np.arange(5) * 0.7 / (1 - 0.3**5)
    scaled = np.array([p.error / p.reported_sigma for p in passes])[..., None] / factors
    assert stats.kstest((stats.norm.cdf(scaled) @ shares).ravel(), "uniform").pvalue > 1e-3
    density = stats.norm.pdf(scaled[0]) / factors @ shares / passes[0].reported_sigma
    assert log_likelihood(errors, passes[0]) == pytest.approx(np.log(density).sum())


def test_the_true_parameters_are_recovered_from_simulated_passes():
    found = estimate(simulated_passes(TRUE, 16, 2.4 * TIME))
    for name, (value, low, high) in found.items():
        if true := getattr(
            TRUE, name
        ):  # within twice the 95 % interval, which is four standard errors
            assert value - 2 * (value - low) < true < value + 2 * (high - value), (
                name,
                found[name],
            )
    assert found["sigma"].high / found["sigma"].low < 2
    assert found["drift_sigma"].value * 400 < TRUE.bias_sigma


def test_lost_and_short_passes_are_flagged_but_an_outlier_is_not():
    recordings = [radar_sim.record(Scenario(), seed) for seed in range(4)]
    recordings[0].z[100:130, 1] += np.linspace(0, 0.05, 30)
    recordings[1].z[10:] = np.nan
    recordings[2].z[5, 0] += 1e5
    assert reasons_to_skip(recordings) == [LOST_TRACK, TOO_SHORT, None, None]


def experiment(*overrides):
    return Experiment.from_config(compose("run", overrides), ("report", "executor"))


def test_a_noise_model_loads_whole_and_yields_to_typed_keys(tmp_path):
    scenario = Scenario(environment=Environment(u=TRUE, fitted_passes=4))
    scenario = scenario.updated({"radar": {"v": {"floor": 3e-5}}})
    write_noise_model(tmp_path / "m.yaml", scenario, {"passes": ["${x}.csv"]})
    assert experiment(f"noise_model={tmp_path}/m.yaml").scenario == scenario
    changed = experiment(f"noise_model={tmp_path}/m.yaml", "environment.u.sigma=7").scenario
    assert changed.environment.u == replace(TRUE, sigma=7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version: 2", "newer"),
        ("format_version: 1\nenvironment: {u: {sigma: -1}}", "m.yaml: environment.u.sigma must"),
        ("format_version: 1\ntracker: {_target_: os.getcwd}", "tracker is not a known key"),
        ("a: [", "line 1: not valid YAML"),
        ("3", "line 1: expected lines such as key: value"),
    ],
)
def test_a_bad_noise_model_is_refused(tmp_path, text, message):
    (tmp_path / "m.yaml").write_text(text)
    with pytest.raises(ValueError, match=message):
        experiment(f"noise_model={tmp_path}/m.yaml")


def test_a_real_pass_accepts_a_fit_to_others_and_rejects_white_noise(job, topex, shared_data):
    held_out = topex("kaena_19961227T0224")
    patterns = [f"'{shared_data}/topex/passes/kaena_{p}.csv'" for p in ("1996122[356]*", "*1444")]
    directory = job("fit", f"recordings=[{','.join(patterns)}]", *held_out[2:])
    result = json.loads((directory / "result.json").read_text())
    assert (len(result["passes"]), list(result["flagged"])) == (4, ["kaena_19961227T1444.csv"])
    model = f"noise_model={directory / 'noise_model.yaml'}"
    assert experiment(*held_out, "n_mc=199", model).score().verdict.result == "consistent"
    assert experiment(*held_out, "n_mc=199").score().verdict.result == "inconsistent"
