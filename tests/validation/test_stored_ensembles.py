"""Ensembles as other programs keep them: netCDF, HDF5, npz, Parquet, xarray and pandas."""

import gzip
import subprocess
import sys
from dataclasses import replace

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import radar_sim
import validation
from validation import InputError
from validation._inputs import open_files
from validation.tables import TableOptions

DATES = pd.date_range("2024-03-01", periods=6, freq="6h")
RUNS = np.random.default_rng(0).normal(20, 1, (6, 6)).round(2)  # square: only names tell the axes
RUNS[2, 3] = np.nan
OBSERVED = np.arange(6.0) + 18
ENSEMBLE = xr.Dataset({"sst": (("time", "member"), RUNS.T, {"units": "K"})}, {"time": DATES})
GAUGE = pd.DataFrame({"time": DATES, "sst": OBSERVED})


def load(*arguments):
    with open_files(*arguments) as comparison:
        return replace(comparison, simulated=dict(comparison.simulated))


def outside(comparison):
    ((name, observed),) = comparison.observed.items()
    runs = comparison.simulated[name]
    return np.sum((observed < runs.min(axis=0)) | (observed > runs.max(axis=0))), len(observed)


@pytest.fixture
def gauge(tmp_path):
    GAUGE.to_csv(tmp_path / "gauge.csv", index=False)
    return tmp_path / "gauge.csv"


def packed(path, engine):
    encoding = {"dtype": "int16", "scale_factor": 0.01, "add_offset": 20, "_FillValue": -9999}
    summary = {"mean": ENSEMBLE.sst.mean("member"), "depth": ("level", [1.0])}
    extended = ENSEMBLE.expand_dims("level").assign(summary)
    extended.to_netcdf(path, engine=engine, encoding={"sst": encoding})


def noleap(path):
    ENSEMBLE.convert_calendar("noleap").to_netcdf(path, engine="h5netcdf")


def groups(path):
    with h5py.File(path, "w") as file:
        for number, run in enumerate(RUNS):
            file[f"run{number}/sst"], file[f"run{number}/time"] = run, DATES.as_unit("s").asi8
        del file["run5"]


def npz(path):
    with path.open("wb") as file:
        np.savez(file, time=DATES.to_numpy(), sst=RUNS[:5].T, notes=np.array([{}]))


WRITERS = {
    "netCDF 3": lambda path: packed(path, "scipy"),
    "netCDF 4": lambda path: packed(path, "h5netcdf"),
    "a model's calendar": noleap,
    "a group for each run": groups,
    "npz": npz,
    "long Parquet": lambda path: ENSEMBLE.to_dataframe().to_parquet(path),
    "wide Parquet": lambda path: ENSEMBLE.sst.to_pandas().add_prefix("m").to_parquet(path),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_gives_the_same_runs(tmp_path, gauge, kind):
    WRITERS[kind](tmp_path / "sst")
    comparison = load(tmp_path / "sst", gauge)
    runs = comparison.simulated["sst"]
    assert len(runs) >= 5
    assert_allclose(runs, RUNS[: len(runs)], atol=1e-9)
    assert comparison.observed["sst"].tolist() == OBSERVED.tolist()


@pytest.mark.parametrize(
    ("simulated", "observed"),
    [
        (ENSEMBLE, GAUGE.set_index("time").to_xarray()),
        (ENSEMBLE.sst, GAUGE.set_index("time").sst),
        ({"sst": ENSEMBLE.sst}, {"sst": OBSERVED}),
        (ENSEMBLE.to_dataframe().reset_index(), GAUGE[::-1]),
        (ENSEMBLE.sst.to_pandas(), GAUGE),
    ],
)
def test_python_objects_are_read_by_their_names(simulated, observed):
    expected = validation.score({"sst": RUNS}, {"sst": OBSERVED}, np.arange(6) * 21600)
    found = validation.score(simulated, observed)
    assert found.metrics["sst"].n_outside == expected.metrics["sst"].n_outside
    assert found.estimates["sst_bias"].value == pytest.approx(expected.estimates["sst_bias"].value)


def test_a_file_of_ours_that_xarray_saved_again_opens(tmp_path):
    scenario = radar_sim.Scenario().updated({"orbit": {"duration_s": 5}})
    for name, count in ("sim", 5), ("obs", 1):
        runs = radar_sim.simulate(scenario, n_runs=count, seed=count)
        radar_sim.write_hdf5(tmp_path / name, runs, seed=3, config={}, notes=["Kept."])
    with xr.open_dataset(tmp_path / "sim", engine="h5netcdf") as dataset:
        dataset.transpose().to_netcdf(tmp_path / "again", engine="h5netcdf")
    ours, again = (load(tmp_path / name, tmp_path / "obs") for name in ("sim", "again"))
    assert (again.notes, again.units) == (ours.notes, ours.units)
    assert again.conditions["Simulation seed"] == "3"
    assert_allclose(again.simulated["pe"], ours.simulated["pe"])


def test_a_sound_file_of_another_kind_is_named(tmp_path, gauge):
    (tmp_path / "a.h5").write_bytes(gzip.compress(b"time,x"))
    with pytest.raises(InputError, match="compressed with gzip"):
        load(tmp_path / "a.h5", gauge)
    GAUGE.to_pickle(tmp_path / "a.mat")
    with pytest.raises(InputError, match="a Python pickle"):
        load(tmp_path / "a.mat", gauge)


def test_a_locked_file_is_not_called_damaged(tmp_path, gauge, monkeypatch):
    monkeypatch.delenv("HDF5_USE_FILE_LOCKING", raising=False)
    hold = "import h5py; file = h5py.File('a.h5', 'w'); file.flush(); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold], cwd=tmp_path, **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(InputError, match="another program has it open"):
            load(tmp_path / "a.h5", gauge)
        holder.communicate(b"\n")


def test_formulas_without_saved_values_are_refused(tmp_path):
    book = openpyxl.Workbook()
    for row in ["time", "observed", "s1", "s2"], [0, 1, 2, 3], [1, "=C3*100", 2, 3]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="cell B3: the formula has no saved value"):
        load(tmp_path / "a.xlsx")


def test_the_public_pairs_run_as_they_are(shared_data):
    folder = shared_data / "ensembles"
    cesm = load(*sorted(folder.glob("*.nc")))
    assert outside(cesm) == (38, 61)
    rapti = load(folder / "rapti_forecast.csv", folder / "rapti_gauge.csv")
    assert outside(rapti) == (35, 40)
    assert "Only the 40 times" in " ".join(rapti.notes)
    flu = folder / "flu_samples.csv", folder / "flu_observed.csv"
    shared = {"time": "target_end_date", "run": "output_type_id"}
    assert outside(load(*flu, TableOptions(shared))) == (0, 4)
    own = {"cases": "value"}, {"cases": "observation"}
    assert list(load(*flu, TableOptions(shared), own).observed) == ["cases"]
    with pytest.raises(InputError, match=r"neither .* has a column 'typo'"):
        load(*flu, TableOptions(shared | {"x": "typo"}))
