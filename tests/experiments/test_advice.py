"""What the terminal says, and whether its advice works."""

import shlex

import numpy as np
import pytest

import experiments
import radar_sim
import validation
from validation._radar.description import _cone

SITE = "site.lat_deg=42.62", "site.lon_deg=-71.49", "site.height_m=120"
SHORT = "orbit.duration_s=120"


def advised(printed):
    """The arguments of the command that is printed under "Next"."""
    words = shlex.split(printed.split("\nNext: ")[1].splitlines()[1])
    assert words[:2] == ["python", "-m"]
    return words[1:]


@pytest.mark.parametrize(
    "scenario", [pytest.param("mismatched_target", marks=pytest.mark.long), "mismatched_env"]
)
def test_the_advised_command_mends_the_model(python, scenario):
    first = python("-m", "experiments.run", f"scenario={scenario}", "report=false")
    assert "Verdict: inconsistent" in first.stdout
    assert sum(len(line) // 100 + 1 for line in first.stdout.splitlines()) <= 30  # one screen
    assert "Verdict: consistent" in python(*advised(first.stdout)).stdout


@pytest.mark.long
def test_a_recordings_noise_is_sent_to_the_fit(python, tmp_path):
    noise = "+actual.environment.u.sigma=1e-3", "+actual.environment.u.tau_s=3"
    assert python("-m", "experiments.export", "out=day (1)", SHORT, *noise).returncode == 0
    recorded = "scenario=recorded", "recording=day (1)/pass.csv", "n_mc=39", "report=false"
    done = python(*advised(python("-m", "experiments.run", *recorded, *SITE).stdout))
    assert done.returncode == 0, done.stderr
    (model,) = tmp_path.glob("outputs/**/noise_model.yaml")
    assert experiments.read_noise_model(model).environment.u.sigma == pytest.approx(1e-3, rel=0.4)


def test_a_consistent_score_shows_how_to_give_a_margin(python, tmp_path):
    scenario = radar_sim.Scenario().updated({"orbit": {"duration_s": 120}})
    experiments.Experiment(scenario, n_mc=19).run(tmp_path, report=False)
    score = "score", "simulation.h5", "observation.h5", "--out", "a b", "--no-report"
    again = python(*advised(python("-m", "validation", *score).stdout))
    assert "Verdict: consistent; within the margins" in again.stdout


def test_a_sweep_prints_a_line_for_each_job_and_draws_the_intervals(python, tmp_path):
    done = python("-m", "experiments.run", "-m", "n_mc=2,19,99", SHORT, "report=false")
    assert "Verdict" not in done.stdout
    widths_db = [
        float(line.split("±")[1].split()[0]) for line in done.stdout.splitlines() if "±" in line
    ]
    assert len(widths_db) == 3
    assert widths_db[0] > widths_db[2]
    assert list(tmp_path.glob("multirun/*/*/figures/intervals.png"))


def test_files_of_the_first_release_are_described(root, tmp_path):
    stored = root / "tests" / "stored" / "v1"
    validation.score_files(stored / "simulation.h5", stored / "observation.h5", tmp_path)
    assert "The radar is a phased array at 42.62° N" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("config", [{"radar": 3, "orbit": {"line1": None}}, {"solver": "rk4"}])
def test_another_simulators_config_is_listed_and_not_interpreted(tmp_path, config):
    scenario = radar_sim.Scenario().updated({"orbit": {"duration_s": 40}})
    louder = scenario.updated({"target": {"rcs_offset_db": 5}})
    radar_sim.write_hdf5(tmp_path / "s.h5", radar_sim.simulate(scenario, 19), seed=0, config=config)
    radar_sim.write_hdf5(
        tmp_path / "o.h5", radar_sim.simulate(louder, 1, observed=True), seed=0, config={}
    )
    card = validation.score_files(tmp_path / "s.h5", tmp_path / "o.h5", tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert card.diagnosis[0].cause == "target_rcs"
    assert f"{next(iter(config))} = " in page
    assert "The radar is" not in page
    assert "rcs_offset_db" not in page


def test_the_field_of_view_is_a_cone_about_the_boresight():
    (az, el), (az_0, el_0) = np.radians(_cone(350, 40, 60)), np.radians([350, 40])
    cosines = np.sin(el) * np.sin(el_0) + np.cos(el) * np.cos(el_0) * np.cos(az - az_0)
    np.testing.assert_allclose(cosines, 0.5)
