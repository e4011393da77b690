import json
from dataclasses import replace

import h5py
import numpy as np
import pytest
import xarray

import radar_sim
from radar_sim import EKF, METRICS, Scenario, ScenarioError, simulate

NOISY = Scenario().updated(
    {"environment": {"v": {"sigma": 1e-3}}, "radar": {"snr_threshold_db": 24}}
)


def assert_same_bits(runs, other, rows=slice(None)):
    assert list(runs.metrics) == list(other.metrics)
    for name, values in runs.metrics.items():
        np.testing.assert_array_equal(values[rows], other.metrics[name], err_msg=name)


@pytest.fixture(scope="module")
def runs():
    return simulate(NOISY, 300, seed=5, threads=1)


@pytest.mark.parametrize(
    ("first", "count", "threads"), [(0, 300, 3), (0, 3, 2), (5, 21, 2), (299, 1, 1)]
)
def test_a_run_has_the_same_bits_in_any_block_on_any_threads(runs, first, count, threads):
    block = simulate(NOISY, count, seed=5, first_run=first, threads=threads)
    assert_same_bits(runs, block, slice(first, first + count))


def test_the_protocol_and_the_fast_lane_give_the_same_bits(runs):
    class Wrapped:
        track = EKF().track

    block = simulate(replace(NOISY, tracker=Wrapped()), 13, seed=5, first_run=6)
    assert_same_bits(runs, block, slice(6, 19))


def test_no_two_runs_seeds_or_branches_share_numbers(runs):
    others = simulate(NOISY, 20, seed=6), simulate(NOISY, 20, seed=5, observed=True)
    values = np.concatenate([r.metrics["RCS"][:, -1] for r in (runs, *others)])
    assert len(set(values)) == 340


def test_replaying_a_recording_gives_the_observed_run():
    replayed = radar_sim.replay(NOISY, radar_sim.record(NOISY, seed=5))
    assert_same_bits(simulate(NOISY, 1, seed=5, observed=True), replayed)


def test_runs_along_a_recording_share_its_gaps_and_nominal_variances():
    whole = radar_sim.record(NOISY)
    recording = radar_sim.Recording(whole.truth, whole.z)
    observed, runs = (
        radar_sim.replay(Scenario(), recording),
        simulate(Scenario(), 9, along=recording),
    )
    assert list(runs.metrics) == list(observed.metrics) == list(METRICS)[:24]
    assert np.isnan(observed.metrics["dz1"]).any()
    for name in "dz1", "NIS", "pe":
        assert (np.isnan(runs.metrics[name]) == np.isnan(observed.metrics[name])).all()
    np.testing.assert_array_equal(runs.metrics["sz2"][8], observed.metrics["sz2"][0])


def test_a_recording_without_angles_gives_range_metrics_alone():
    whole = radar_sim.record(Scenario())
    recording = radar_sim.Recording(whole.truth, whole.z * [1, np.nan, np.nan])
    for runs in radar_sim.replay(Scenario(), recording), simulate(Scenario(), 2, along=recording):
        assert list(runs.metrics) == ["dz1", "sz1"]
        assert np.isfinite([*runs.metrics.values()]).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"environment": {"u": {"sigma": -1}}}, "environment.u.sigma must be at least 0, not -1"),
        ({"target": {"rcs_mean_m2": float("nan")}}, "target.rcs_mean_m2 must be finite"),
        ({"site": {"lat_deg": True}}, "site.lat_deg must be a number"),
        ({"orbit": {"model": "kepler"}}, "orbit.model must be one of j2, sgp4"),
        ({"radar": {"refrence_range_m": 1}}, "did you mean reference_range_m"),
        ({"tracker": "ekf"}, "tracker must be a Tracker"),
    ],
)
def test_a_bad_parameter_is_named(changes, message):
    with pytest.raises(ScenarioError, match=message):
        Scenario().updated(changes)


def test_too_large_a_request_is_refused_with_its_size(tmp_path, runs):
    with pytest.raises(ScenarioError, match=r"936\.0 GB"):
        simulate(Scenario(), 10**7)
    with pytest.raises(ScenarioError, match="GB free"):
        radar_sim.write_hdf5(tmp_path / "x.h5", [runs], n_runs=10**12, seed=0, config={})


def test_the_hdf5_file_opens_with_named_axes(tmp_path, runs):
    blocks = (simulate(NOISY, 150, seed=5, first_run=first) for first in (0, 150))
    radar_sim.write_hdf5(tmp_path / "x.h5", blocks, n_runs=300, seed=5, config={"a": 1})
    with xarray.open_dataset(tmp_path / "x.h5", engine="h5netcdf") as data:
        assert list(data.data_vars) == list(METRICS)
        assert data["dx5"].dims == ("run", "time")
        assert data["RCS"].attrs == {"units": "dBsm", "long_name": "radar cross-section"}
        np.testing.assert_array_equal(data["NEES"], runs.metrics["NEES"])
    with h5py.File(tmp_path / "x.h5") as file:
        assert (file.attrs["format_version"], file.attrs["seed"]) == (1, 5)
        assert json.loads(file.attrs["config"]) == {"a": 1}


def test_an_interrupted_write_keeps_the_old_file_and_leaves_nothing(tmp_path, runs):
    def blocks():
        yield runs
        raise KeyboardInterrupt

    (tmp_path / "x.h5").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        radar_sim.write_hdf5(tmp_path / "x.h5", blocks(), n_runs=600, seed=0, config={})
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("x.h5", "old")]
