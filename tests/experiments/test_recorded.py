import csv
import json

import h5py
import numpy as np
import pytest

from experiments._configured import experiment_of
from experiments._hydra.compose import compose
from radar_sim.models import PhasedArray


def test_residuals_match_those_expected_on_every_real_pass(shared_data, topex):
    rows = list(
        csv.DictReader((shared_data / "topex/expected_residuals.csv").read_text().splitlines())
    )
    assert len(rows) == 18
    for row in rows:
        experiment = experiment_of(compose("run", topex(row["name"])))
        observed, truth = experiment.observe().run(0), experiment.truth
        errors = np.column_stack([observed["dz1"], observed["dz2"], observed["dz3"]])
        measured = np.array([PhasedArray().position_of(z) for z in truth.ruv + errors])
        az, el = np.subtract(*map(truth._frame.angles_deg, (measured, truth.state[:, :3])))
        residuals = {
            "range_m": errors[:, 0],
            "az_mdeg": 1e3 * ((az + 180) % 360 - 180),
            "el_mdeg": 1e3 * el,
        }
        assert len(errors) == int(row["n"])
        for name, values in residuals.items():
            expected = float(row[f"{name}_mean"]), float(row[f"{name}_std"])
            assert (values.mean(), values.std(ddof=1)) == pytest.approx(expected, abs=0.011), row[
                "name"
            ]


@pytest.mark.parametrize("name", ["ascension_19961225T0622", "kaena_19961227T1444"])
def test_a_pass_that_loses_track_or_has_gaps_is_scored(job, topex, name):
    directory = job("run", *topex(name), "n_mc=99", "report=false")
    card = json.loads((directory / "scorecard.json").read_text())
    assert card["verdict"]["result"] == "inconsistent"
    assert len(card["metrics"]) == 24
    assert card["metrics"]["sz1"]["status"] == "constant"
    with (
        h5py.File(directory / "simulation.h5") as runs,
        h5py.File(directory / "observation.h5") as seen,
    ):
        np.testing.assert_array_equal(runs["time"], seen["time"])
        assert "SNR" not in seen
