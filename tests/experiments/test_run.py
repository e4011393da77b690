import csv
import json
import signal
import subprocess
import sys
import time

import h5py
import numpy as np
import pytest

import radar_sim
from validation._cli import main as validation_main

RUN = "-m", "experiments.run"


def card_in(directory):
    return json.loads((directory / "scorecard.json").read_text())


def test_a_run_writes_everything_and_is_never_overwritten(python, assert_refused, tmp_path):
    result = python(*RUN, "scenario=mismatched_env", "actual.environment.v.sigma=2e-3")
    assert result.returncode == 0, result.stderr
    (directory,) = tmp_path.glob("outputs/*/*")
    names = {"simulation.h5", "observation.h5", "scorecard.json", "report.html", "figures"}
    assert {path.name for path in directory.iterdir()} == {*names, ".hydra"}
    assert card_in(directory)["diagnosis"][0]["cause"] == "v_environment"
    assert_refused(python(*RUN, f"hydra.run.dir={directory}"), "already holds scorecard.json")


def test_the_files_hold_the_apis_runs_and_score_the_same_again(job, tmp_path, capsys):
    directory = job("run", "n_mc=300", "seed=3", "report=false")
    with h5py.File(directory / "simulation.h5") as file:
        expected = radar_sim.simulate(radar_sim.Scenario(), 300, seed=3).metrics["NEES"]
        np.testing.assert_array_equal(file["NEES"], expected)
    simulation, observation = (str(directory / f"{n}.h5") for n in ("simulation", "observation"))
    score = ["score", simulation, observation, "--no-report", "--out", str(tmp_path / "again")]
    validation_main(score)
    assert card_in(tmp_path / "again") == card_in(directory)
    with (directory / "simulation.h5").open("r+b") as file:
        file.truncate(100_000)
    assert validation_main(score) == 2
    assert "simulation.h5" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("override", "fragment"),
    [
        ("N_MC=20", "did you mean n_mc?"),
        ("+N_MC=20", "did you mean n_mc?"),
        ("n_mc=1", "n_mc must be at least 2"),
        ("n_mc=10000000", "4,500,000,000 values"),
        ("scenario=mismatched_evn", "did you mean mismatched_env?"),
        ("+actual.environment.u.sigma=-1", "actual.environment.u.sigma must be at least 0"),
        ("+actual.site.lat_deg=1", "actual.site cannot be set"),
        ("radar.min_elevation_deg=89.9", "never rises"),
        ("recording=x.csv", "only for scenario=recorded"),
        ("tracker._target_=absent.Tracker", "No module named 'absent'"),
    ],
)
def test_a_bad_value_gets_one_line(python, assert_refused, override, fragment):
    assert_refused(python(*RUN, override), fragment)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_run_leaves_nothing_that_looks_complete(tmp_path, stop):
    command = [sys.executable, *RUN, "n_mc=20000", f"hydra.run.dir={tmp_path}"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not any(path.stat().st_size > 1e6 for path in tmp_path.glob("*.partial")):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(stop)
        assert "Traceback" not in process.stderr.read()
    left = [path for path in tmp_path.iterdir() if path.is_file()]
    assert [path.suffix for path in left] == ([] if stop == signal.SIGINT else [".partial"])


@pytest.mark.parametrize(
    "launcher",
    [
        [],
        *(
            pytest.param([f"+launcher={name}"], marks=pytest.mark.long)
            for name in ("joblib", "submitit_local")
        ),
    ],
)
def test_a_sweep_keeps_going_past_a_failed_job(python, tmp_path, capsys, launcher):
    result = python(*RUN, "-m", "n_mc=1,20", "scenario=mismatched_env", "report=false", *launcher)
    assert result.returncode == 2
    assert "Traceback" not in result.stderr
    (table,) = tmp_path.glob("multirun/*/*/sweep.csv")
    failed, kept = csv.DictReader(table.read_text("utf-8-sig").splitlines())
    assert (failed["n_mc"], failed["verdict"]) == ("1", "failed")
    assert "at least 2" in failed["error"]
    assert (kept["n_mc"], kept["verdict"], kept["cause"]) == ("20", "inconsistent", "v_environment")
    assert "slow noise or a bias in v" in (table.parent / "report.html").read_text("utf-8")
    assert float(kept["dz3_rho"]) == card_in(table.parent / "1")["metrics"]["dz3"]["rho"]
    assert table.with_suffix(".png").exists()
    assert validation_main(["campaign", str(table.parent)]) == 0
    assert "Inconsistent over 1 pass" in capsys.readouterr().out


def test_help_lists_the_choices_without_importing_numba(python):
    result = python("-X", "importtime", *RUN, "--help")
    assert "scenario=matched|mismatched_env" in result.stdout
    assert "n_mc: 10" in result.stdout
    assert "numba" not in result.stderr


@pytest.mark.long
def test_all_13_figures_are_drawn(job):
    pictures = sorted((job("figures") / "figures").iterdir())
    assert [path.name for path in pictures] == [f"figure_{n:02d}.png" for n in range(1, 14)]
    assert len({path.read_bytes() for path in pictures}) == 13
