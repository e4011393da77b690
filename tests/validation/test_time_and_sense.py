"""Times, angles and columns that are not what they seem."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.io import savemat

from validation import InputError
from validation._inputs import open_files
from validation.tables import TableOptions, read_table, write_csv

RUNS = np.random.default_rng(0).normal(100, 5, (8, 30)).round(3)
TIME = np.arange(30)


@pytest.fixture
def table(tmp_path):
    def write(columns, name="a.csv"):
        write_csv(tmp_path / name, list(columns), zip(*columns.values(), strict=True))
        return tmp_path / name

    return write


def load(*arguments):
    with open_files(*arguments) as comparison:
        (name,) = comparison.observed
        return comparison.simulated[name], comparison.observed[name], " ".join(comparison.notes)


def wide(runs=RUNS, time=TIME, names="sim_{}"):
    return {"time": time, **{names.format(k): run for k, run in enumerate(runs)}}


@pytest.mark.parametrize(
    ("content", "epoch", "seconds"),
    [
        ("time_s|86398|86399|0|1", None, [86398, 86399, 86400, 86401]),
        ("sod|0.5|86399.5", None, [86400.5, 86399.5]),
        ("time|23:59:59|00:00:00", None, [86399, 86400]),
        ("time_s|0|50000|86000", None, [0, 50000, 86000]),
        ("time|2016-12-31T23:59:59|2017-01-01T00:00:00", "2016-12-31T23:59:59", [0, 2]),
        (
            "time|2016-12-31T23:59:59|2016-12-31T23:59:60.5|2017-01-01",
            "2016-12-31T23:59:59",
            [0, 1.5, 2],
        ),
        ("time|2017-12-31T23:59:59|2018-01-01T00:00:00", "2017-12-31T23:59:59", [0, 1]),
        ("time|2016-12-31|2017-01-01", "2016-12-31", [0, 86400]),
        (
            "year,month,day,hour,minute,second|1995,1,29,2,38,37.5|1995,1,29,2,39,1",
            "1995-01-29T02:38:37.5",
            [0, 23.5],
        ),
        ("yr,doy,sod|96,362,60|96,363,60", "1996-12-27T00:01", [0, 86400]),
        ("date,hour|2024-02-29,23|2024-03-01,1", "2024-02-29T23:00", [0, 7200]),
        ("mjd|51544.5|51544.75", "2000-01-01T12:00", [0, 21600]),
    ],
)
def test_times(tmp_path, content, epoch, seconds):
    (tmp_path / "a.csv").write_text(content.replace("|", ",x\n", 1).replace("|", ",1\n") + ",1")
    times = read_table(tmp_path / "a.csv").time_column().times()
    assert times.epoch == (epoch and np.datetime64(epoch))
    assert times.seconds.tolist() == seconds


@pytest.mark.parametrize("per_second", [1, 1000])
def test_unix_times_meet_dates(table, per_second):
    dates = np.datetime64("2020-09-13T12:26:40") + TIME[5:]
    observed = table({"time": dates, "x": TIME[5:]}, "b.csv")
    runs, _, _ = load(table(wide(time=(1_600_000_000 + TIME) * per_second)), observed)
    assert_allclose(runs, RUNS[:, 5:])


def test_single_precision_times_meet_their_originals(table, tmp_path):
    time = 3600 + TIME / 10
    savemat(tmp_path / "a.mat", {"time": time.astype("f4"), "x": RUNS})
    assert_allclose(load(tmp_path / "a.mat", table({"time": time, "x": TIME}))[0], RUNS)


def test_grids_that_merely_overlap_need_enough_shared_times(table):
    simulation = table(wide(time=2 * TIME))
    runs, _, notes = load(simulation, table({"time": 3 * TIME, "x": TIME}, "b.csv"))
    assert_allclose(runs, RUNS[:, ::3])
    assert "Only the 10 times" in notes
    with pytest.raises(InputError, match="share only 6 times"):
        load(simulation, table({"time": 1.6 * TIME, "x": TIME}, "b.csv"))


@pytest.mark.parametrize(
    ("header", "turn"), [("az (deg)", 360), ("heading", 360), ("x_rad", 2 * np.pi)]
)
def test_an_angle_is_the_same_on_any_turn(table, header, turn):
    angles = (RUNS - 100 + TIME - 15) * turn / 360
    rows = {
        "time": np.tile(TIME, 7),
        "run": np.repeat(range(7), 30),
        header: angles[1:].ravel() % turn,
    }
    runs, observed, notes = load(table(rows), table({"time": TIME, header: angles[0]}, "b.csv"))
    assert_allclose(runs - observed, angles[1:] - angles[0], atol=1e-9)
    assert "wraps" in notes


def test_an_angle_that_counts_turns_keeps_them(table):
    rows = {"time": np.tile(TIME, 8), "run": np.repeat(range(8), 30), "spin (deg)": RUNS.ravel()}
    _, observed, _ = load(table(rows), table({"time": TIME, "spin (deg)": RUNS[0] + 720}, "b.csv"))
    assert observed.min() > 720


@pytest.mark.parametrize("mark", [-999, -9999.9, 99999, 9.96921e36])
def test_a_stand_in_for_a_missing_value_must_be_declared(table, mark):
    path = table({**wide(), "observed": np.where(TIME == 4, mark, 100 + TIME)})
    with pytest.raises(InputError, match=r"line 6.*set the missing option"):
        load(path)
    assert np.isnan(load(path, None, TableOptions(missing=(mark,)))[1][4])
    assert load(path, None, TableOptions(missing=()))[1][4] == mark


def test_a_nine_among_its_like_is_a_value(table):
    assert 999 in load(table({**wide(10 * RUNS), "observed": 990 + TIME}))[1]


@pytest.mark.parametrize("names", ["sim_{}", "p{}", "{}"])
@pytest.mark.parametrize(
    "others",
    [
        {"ens_mean": RUNS.mean(axis=0), "ens_std": RUNS.std(axis=0)},
        {"q05": RUNS.min(axis=0), "q95": RUNS.max(axis=0), "obsSigma": 0 * TIME + 2},
        {f"sigma_{k}": run / 20 for k, run in enumerate(RUNS)},
        {"Unnamed: 0": TIME, "Mittelwert": RUNS.mean(axis=0)},
    ],
)
def test_only_runs_count_as_runs(table, names, others):
    observation = table({"time": TIME, "x": TIME}, "b.csv")
    for arguments in [{"observed": TIME}], [{}, observation]:
        runs, _, notes = load(table(wide(names=names) | others | arguments[0]), *arguments[1:])
        assert_allclose(runs, RUNS)
        assert repr(next(iter(others))) in notes


def test_a_mean_is_known_by_its_values_and_a_summary_by_its_label(table):
    named = dict(zip("abcdefgh", RUNS, strict=True))
    path = table({"time": TIME, "observed": TIME, **named, "moyenne": RUNS.mean(axis=0)})
    assert_allclose(load(path)[0], RUNS)
    labels = np.repeat([*"12345", "mean", "std", "observed"], 30)
    assert len(load(table({"time": np.tile(TIME, 8), "run": labels, "x": RUNS.ravel()}))[0]) == 5
