"""What users wrote and stored with a release keeps working. Add to these; never take away."""

import json

import pytest

import experiments
import radar_sim
import validation
from experiments._configured import experiment_of
from experiments._hydra.compose import compose
from experiments._regression.baseline import Baseline
from validation._cli import main

PUBLIC = {
    radar_sim: """Accuracy ChannelErrors EKF Environment FilterPyEKF FilterPyUKF METRICS
        Measurements Orbit Pass Radar Recording Runs Scenario ScenarioError Site Target Track
        Tracker TrackingModel find_pass record recorded_pass replay simulate write_hdf5""",
    validation: """Campaign CampaignPass Comparison Diagnosis Estimate Finding InputError
        LevelReferent LevelRegion MethodResult MetricScore MetricSpectrum Scorecard
        SpectralLine Spectrum ValidationLevel Verdict campaign compare level score spectrum""",
    experiments: "assert_unchanged",
}


@pytest.fixture
def version_1(root):
    return root / "tests" / "stored" / "v1"


@pytest.mark.parametrize("package", PUBLIC)
def test_the_public_names(package):
    assert set(package.__all__) >= set(PUBLIC[package].split())
    assert all(getattr(package, name) for name in package.__all__)


def test_stored_runs_and_scorecards_open(version_1, tmp_path):
    files = [str(version_1 / f"{name}.h5") for name in ("simulation", "observation")]
    main(["score", *files, "--no-report", "--out", str(tmp_path)])
    old, new = (json.loads((d / "scorecard.json").read_text()) for d in (version_1, tmp_path))
    assert len(old["metrics"]) == 26
    for name, metric in old["metrics"].items():
        assert metric.keys() <= new["metrics"][name].keys()
        assert metric["rho"] == new["metrics"][name]["rho"]
    assert main(["diff", str(version_1), str(version_1)]) == 0


def test_a_stored_baseline_opens_and_its_measurements_repeat(version_1):
    stored = Baseline.load(version_1 / "baseline" / "short.json")
    assert stored.config["tracker"]["process_noise"] == 0.5
    rerun = Baseline.run(stored.config)
    for name, values in stored.fingerprint.items():
        assert rerun.fingerprint[name] == pytest.approx(values, rel=1e-5)


def test_a_stored_noise_model_opens(version_1):
    path = version_1 / "noise_model.yaml"
    config = compose("run", [f"noise_model='{path}'"])
    environment = experiment_of(config).scenario.environment
    assert environment.fitted_passes == 2
    assert f"sigma: {environment.u.sigma}" in path.read_text()


def test_version_2_of_the_baseline_and_the_noise_model_opens(root):
    stored = root / "tests" / "stored" / "v2"
    assert experiments.check_baselines(stored / "baseline").passed
    assert Baseline.load(stored / "baseline" / "short.json").stressed["NEES"]["settled"].shape == (
        4,
    )
    scenario = experiments.read_noise_model(stored / "noise_model.yaml")
    assert (scenario.radar.kind, scenario.target.fluctuation) == ("dish", "swerling1")
    assert scenario.environment.range_rate.thermal_gain == pytest.approx(2, abs=0.2)


def test_a_version_1_baseline_is_judged_on_the_models_runs(version_1):
    (case,) = experiments.check_baselines(version_1 / "baseline", ["tracker.process_noise=5"]).cases
    assert (case.changed, case.judged_on[:16]) == ("tracker", "the model's runs")
