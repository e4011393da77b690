"""Every layout gives the same comparison, and sides that do not belong together are refused."""

from dataclasses import replace

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from validation._errors import InputError
from validation._inputs import open_files
from validation.tables import write_csv

TIME = np.array([0.0, 0.5, 1.0, 2.0])
RUNS = np.arange(12.0).reshape(3, 4) / 7
OBSERVED = np.array([[5.0, np.nan, 7.0, 8.0]])


def hdf5(path, runs, time=TIME, **attributes):
    with h5py.File(path, "w") as file:
        file.attrs.update({"format_version": 1, "seed": 3, "config": "{}"} | attributes)
        file["time"], file["run"], file["NEES"] = time, np.arange(len(runs)), runs
    return path


def long_table(path, runs):
    rows = [[t, k, x] for k, run in enumerate(runs) for t, x in zip(TIME, run, strict=True)]
    write_csv(path, ["Time (s)", "Run", "nees"], reversed(rows))
    return path


def wide_table(path, runs):
    names = ["observed"] if len(runs) == 1 else [f"sim_{k}" for k in range(len(runs))]
    write_csv(path.with_name(f"{path.name}.csv"), ["t", *names], np.vstack([TIME, runs]).T)
    return path.with_name(f"{path.name}.csv")


def folder(path, runs):
    for number, run in enumerate(runs, start=9):
        write_csv(path / f"run{number}.csv", ["time", "NEES"], zip(TIME, run, strict=True))
    return path


def matlab_5(path, runs):
    savemat(path, {"time": TIME, "nees": runs.T, "title": "text"}, appendmat=False)
    return path


def matlab_73(path, runs):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in {"time": TIME[None], "NEES": runs}.items():
            file[name] = values.T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return path


def load(*paths):
    with open_files(*paths) as comparison:
        return replace(comparison, simulated=dict(comparison.simulated))


@pytest.fixture
def text(tmp_path):
    def text(name, content):
        (tmp_path / name).write_text(content.replace("|", "\n"), encoding="utf-8")
        return tmp_path / name

    return text


@pytest.fixture
def simulation(tmp_path):
    path = hdf5(tmp_path / "sim.h5", RUNS, epoch_utc="1996-12-27T02:24:45Z", notes='["Coasted."]')
    with h5py.File(path, "a") as file:
        file["pe"] = file["Extra"] = 1000 * RUNS
        file["pe"].attrs.update(units="m", long_name="Position error")
    return path


LAYOUTS = [hdf5, long_table, wide_table, folder, matlab_5, matlab_73]


@pytest.mark.parametrize("observed_as", LAYOUTS)
@pytest.mark.parametrize("simulated_as", LAYOUTS)
def test_any_mix_of_layouts(tmp_path, simulated_as, observed_as):
    comparison = load(simulated_as(tmp_path / "nees", RUNS), observed_as(tmp_path / "b", OBSERVED))
    assert_array_equal(comparison.time, TIME)
    assert_array_equal(comparison.simulated["NEES"], RUNS)
    assert_array_equal(comparison.observed["NEES"], OBSERVED[0])


def test_hdf5_describes_itself(tmp_path, simulation):
    comparison = load(simulation, hdf5(tmp_path / "obs.h5", OBSERVED, config='{"a": 1}'))
    assert list(comparison.simulated) == ["pe", "NEES", "Extra"]
    assert list(comparison.observed) == ["NEES"]
    assert (comparison.units, comparison.long_names) == ({"pe": "m"}, {"pe": "Position error"})
    assert comparison.notes == ["Coasted."]
    assert comparison.conditions["Simulation seed"] == "3"
    assert comparison.conditions["Observation config"] == '{"a": 1}'


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format_version": 2}, "newer than this release"),
        ({"runs": RUNS}, "simulation comes first"),
        ({"runs": OBSERVED[:, :3]}, r"shape \(run, time\) = \(1, 4\)"),
        ({"time": TIME[::-1]}, "strictly increasing"),
        ({"time": TIME + 0.01}, "different time grids.*simulate at the observed times"),
        ({"epoch_utc": "1996-12-28T02:24:45"}, "share no times.*1996-12-28T02:24:45"),
        ({"epoch_utc": "soon"}, "epoch_utc"),
        ({"notes": "{"}, "JSON list"),
    ],
)
def test_unusable_hdf5_observations(tmp_path, simulation, changes, message):
    with pytest.raises(InputError, match=message):
        load(simulation, hdf5(tmp_path / "obs.h5", **{"runs": OBSERVED} | changes))


@pytest.mark.parametrize("layout", [hdf5, matlab_5, matlab_73])
def test_truncated_files(tmp_path, simulation, layout):
    path = layout(tmp_path / "cut", OBSERVED)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 4])
    with pytest.raises(InputError, match="damaged or truncated"):
        load(simulation, path)


def test_damage_in_a_metric_is_found_when_it_is_read(tmp_path, simulation):
    with h5py.File(simulation, "a") as file:
        offset = file.create_dataset("ve", data=RUNS, fletcher32=True).id.get_chunk_info(0)[2]
    with simulation.open("r+b") as file:
        file.seek(offset)
        file.write(b"damage")
    with open_files(simulation, hdf5(tmp_path / "obs.h5", OBSERVED)) as comparison:
        assert "ve" in comparison.simulated
        with pytest.raises(InputError, match="damaged"):
            comparison.simulated["ve"]


def test_links_are_not_followed(tmp_path, simulation):
    observation = hdf5(tmp_path / "obs.h5", OBSERVED)
    with h5py.File(observation, "a") as file:
        file["pe"] = h5py.ExternalLink(simulation.name, "pe")
    with pytest.raises(InputError, match="is a link"):
        load(simulation, observation)


def test_one_file_is_not_two_sides(simulation):
    with pytest.raises(InputError, match="same file"):
        load(simulation, simulation)
    with pytest.raises(InputError, match="give the observation"):
        load(simulation)


@pytest.mark.parametrize(
    "content",
    [
        "time,PE (km)|0.5000001,1|2,2|3,9",
        "time_ms,pe_km|2000,2|500,1|3000,9",
        "utc,pe [km]|1996-12-27 02:24:45.5,1|1996-12-27 02:24:47,2|1996-12-27 02:24:48,9",
    ],
)
def test_shared_times_are_scored_in_the_simulations_units(simulation, text, content):
    comparison = load(simulation, text("obs.csv", content))
    assert comparison.time.tolist() == [0.5, 2]
    assert_array_equal(comparison.simulated["pe"], 1000 * RUNS[:, [1, 3]])
    assert_allclose(comparison.observed["pe"], [1000, 2000])
    assert comparison.notes[1:] == [
        "Only the 2 times on both sides were scored, of 4 simulated and 3 observed.",
        "The observed pe was converted from km to m.",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,pe (deg)|0,1|1,2", "cannot be converted to 'm'"),
        ("year,pe|0,1|1,2", "in years"),
        ("time,pe|0,1|1,2|0,3", "line 4: the time '0' repeats line 2"),
        ("time,pe,PE|0,1,2|1,2,3", "a second column for the metric 'pe'"),
        ("time,pe|0,1|1,x|2,3", "line 3.*not a number"),
    ],
)
def test_unusable_table_observations(simulation, text, content, message):
    with pytest.raises(InputError, match=message):
        load(simulation, text("obs.csv", content))


def test_dates_meet_plain_times_only_on_an_equal_grid(text):
    runs = text("x.csv", "t,sim1,sim2|10,1,2|11,3,4|12,5,6")
    dated = "time,x|2024-01-01T00:00:01,7|2024-01-01T00:00:02,8"
    with pytest.raises(InputError, match="one has dates and the other plain times"):
        load(runs, text("obs.csv", dated))
    comparison = load(runs, text("obs.csv", f"{dated}|2024-01-01T00:00:00,6"))
    assert comparison.observed["x"].tolist() == [6, 7, 8]


def test_a_long_table_may_hold_the_observation_and_lack_rows(text):
    rows = "0,a,1|1,a,2|2,a,3|0,b,4|2,b,6|0,Observed,7|1,Observed,8|2,Observed,9"
    comparison = load(text("all.csv", f"time,run,=1+1|{rows}"))
    assert_array_equal(comparison.simulated["=1+1"], [[1, 2, 3], [4, np.nan, 6]])
    assert comparison.observed["=1+1"].tolist() == [7, 8, 9]
    with pytest.raises(InputError, match="'c' is not at the other runs' times"):
        load(text("all.csv", f"time,run,x|{rows}|0.5,c,1|1.5,c,2"))
    with pytest.raises(InputError, match="'bb' has only one row"):
        load(text("all.csv", f"time,run,x|{rows}|1,bb,5"))


def test_an_observation_inside_the_folder_is_not_a_run(tmp_path, text):
    runs = folder(tmp_path, RUNS)
    observation = text("observed.csv", "time,nees|0,5|0.5,6|1,7|2,8")
    assert_array_equal(load(runs, observation).simulated["NEES"], RUNS)
    assert_array_equal(load(runs).simulated["NEES"], RUNS)
    text("run12.csv", "time,NIS|0,5|1,7")
    with pytest.raises(InputError, match=r"only one of 'run9\.csv' and 'run12\.csv'"):
        load(runs)


def test_summaries_and_remarks_in_a_wide_table_are_not_runs(text):
    comparison = load(text("snr.csv", "t,observed,1,2,mean,remark|0,9,1,3,2,ok|1,8,2,4,3,ok"))
    assert comparison.simulated["SNR"].tolist() == [[1, 2], [3, 4]]
    assert "'remark'" in comparison.notes[0]
    assert "'mean'" in comparison.notes[1]


def test_a_square_matlab_matrix_is_ambiguous(tmp_path):
    with pytest.raises(InputError, match="runs cannot be told from times"):
        load(matlab_5(tmp_path / "a.mat", np.eye(4)), matlab_5(tmp_path / "b.mat", OBSERVED))


def test_a_real_ensemble(shared_data):
    comparison = load(shared_data / "ensembles/cesm_le_vs_ersst_sst.csv")
    (runs,), (observed,) = comparison.simulated.values(), comparison.observed.values()
    assert (comparison.time[0], comparison.time_unit, runs.shape) == (1955, "year", (34, 61))
    assert np.sum((observed < runs.min(axis=0)) | (observed > runs.max(axis=0))) == 38
