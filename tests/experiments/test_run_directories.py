"""`compare` and `level` on the directories that `experiments.run` writes."""

import json

import h5py
import pytest

from validation._cli import main

SITE = "site.lat_deg=42.62", "site.lon_deg=-71.49", "site.height_m=120"


def result_of(tmp_path, *arguments):
    assert main([*map(str, arguments), "--out", str(tmp_path / "out")]) == 0
    return json.loads((tmp_path / "out" / "result.json").read_text())


def test_each_observation_is_a_live_run(job, tmp_path):
    keys = "report=false", "n_mc=8", "actual.target.rcs_offset_db=3"
    directories = [job("run", f"seed={seed}", *keys) for seed in range(3)]
    result = result_of(tmp_path, "compare", *directories, "--response", "rcs", "--margin", 1)
    assert (result["n_live"], result["n_sim"], result["rows_live"]) == (3, 24, 3 * 450)
    means = []
    for name in "observation.h5", "simulation.h5":
        files = [h5py.File(directory / name) for directory in directories]
        means.append(sum(file["RCS"][:].mean() for file in files) / 3)
    assert result["difference"]["value"] == pytest.approx(means[0] - means[1])
    assert result["acceptability"] == "outside"


def test_a_recorded_pass_has_its_range_as_a_factor(job, tmp_path, capsys):
    recording = job("export") / "pass.csv"
    directory = job("run", "scenario=recorded", f"recording={recording}", *SITE, "report=false")
    result = result_of(tmp_path, "level", directory, "--response", "dz1", "--factors", "range_km")
    assert result["fidelity"] > 0.8
    assert main(["level", str(directory), "--response", "dz9"]) == 2
    assert "no 'dz9'" in capsys.readouterr().err
