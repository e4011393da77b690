import json
from dataclasses import replace

import pytest

import experiments
import radar_sim
from experiments._noise_model import write_noise_model
from radar_sim import ChannelErrors, Environment, Scenario

TRUE = ChannelErrors(sigma=40.0, tau_s=8.0, mean=25.0, thermal_gain=1.5, smoothing=0.2)


def test_lost_and_short_passes_are_flagged_but_an_outlier_is_not():
    scenario = Scenario().updated({"orbit": {"duration_s": 140}})
    recordings = {str(seed): radar_sim.record(scenario, seed) for seed in range(4)}
    recordings["0"].z[100:130, 1] += 0.05
    recordings["1"].z[10:] = float("nan")
    recordings["2"].z[5, 0] += 1e5
    (site,) = experiments.fit_noise(radar_sim.io.Archive(recordings, {})).sites.values()
    assert site.flagged == {"0": "loses track", "1": "has fewer than 20 samples"}
    assert site.fit.scenario.environment.range.thermal_gain == pytest.approx(1, abs=0.2)


def experiment(*overrides):
    return experiments.configure(*overrides)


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
        ("format_version: 3", "newer"),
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


@pytest.mark.long
def test_a_real_pass_accepts_a_fit_to_others_and_rejects_white_noise(job, topex, shared_data):
    held_out = topex("kaena_19961227T0224")
    patterns = [f"'{shared_data}/topex/passes/kaena_{p}.csv'" for p in ("1996122[356]*", "*1444")]
    directory = job("fit", f"recordings=[{','.join(patterns)}]", *held_out[2:])
    result = json.loads((directory / "result.json").read_text())
    assert (len(result["passes"]), list(result["flagged"])) == (4, ["kaena_19961227T1444.csv"])
    model = f"noise_model={directory / 'noise_model.yaml'}"
    assert experiment(*held_out, "n_mc=199", model).score().verdict.result == "consistent"
    assert experiment(*held_out, "n_mc=199").score().verdict.result == "inconsistent"
