"""Tables of plots, and what is said when a recording and its truth do not belong together."""

import csv

import numpy as np
import pymap3d
import pytest

import radar_sim
from experiments import read_recording
from experiments._configured import _reading_options
from radar_sim import ScenarioError
from validation import InputError

REFUSALS = InputError, ScenarioError
SITE = {"lat_deg": 42.62, "lon_deg": -71.49, "height_m": 120.0}
SCENARIO = radar_sim.Scenario().updated({"orbit": {"model": "sgp4", "duration_s": 100.0}})
NO_BORESIGHT = {"boresight_az_deg": None, "boresight_el_deg": None}


@pytest.fixture(scope="module")
def truth():
    return radar_sim.find_pass(SCENARIO)


@pytest.fixture
def columns(truth):
    """A faultless radar's table, by pymap3d's geometry."""
    az, el, r = pymap3d.ecef2aer(*truth.earth_fixed[:, :3].T, *SITE.values())
    names = ["ref_x_m", "ref_y_m", "ref_z_m", "ref_vx_mps", "ref_vy_mps", "ref_vz_mps"]
    times = truth.epoch + truth.time.astype("timedelta64[s]")
    plots = {"time": times, "range_m": r, "az_deg": az, "el_deg": el}
    return plots | dict(zip(names, truth.earth_fixed.T.copy(), strict=True))


@pytest.fixture
def load(tmp_path):
    def read(columns, site=SITE, radar=NO_BORESIGHT, tle=None, **keys):
        path = tmp_path / "plots.csv"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([list(columns), *zip(*columns.values(), strict=True)])
        if tle:
            keys["truth"] = tmp_path / "orbit.tle"
            keys["truth"].write_text(tle)
        scenario = SCENARIO.updated({"site": site, "radar": radar})
        config = {"recording": path, "table": {}, **keys}
        recording = read_recording(path, scenario, keys.get("truth"), **_reading_options(config))
        return recording, " ".join(recording.notes)

    return read


TLE = f"{SCENARIO.orbit.line1}\n{SCENARIO.orbit.line2}\n"


def without(columns, *starts):
    return {name: cells for name, cells in columns.items() if not name.startswith(starts)}


def assert_faultless(recording):
    np.testing.assert_allclose(recording.z, recording.truth.ruv, rtol=1e-9, atol=1e-9)


def test_other_spellings_units_and_row_order_give_the_same_pass(load, columns):
    columns["Slant Range (km)"] = columns.pop("range_m") / 1e3
    columns["Azimuth [rad]"] = np.radians(columns.pop("az_deg"))
    columns["ELEVATION"] = columns.pop("el_deg")
    columns["RCS (m^2)"] = np.full(100, 100.0)
    recording, notes = load({name: cells[::-1] for name, cells in columns.items()})
    assert_faultless(recording)
    np.testing.assert_allclose(recording.rcs_dbsm, 20)
    assert "'ELEVATION' names no unit, and was read as deg" in notes


def test_a_tle_serves_as_the_truth_of_a_table(load, columns):
    recording, notes = load(without(columns, "ref_"), tle=TLE)
    assert_faultless(recording)
    assert "06177.78615833" in notes


def test_velocities_are_derived_from_positions(load, columns, truth):
    recording, _ = load(without(columns, "ref_v"))
    # SGP4's own velocity is not quite the slope of its position.
    np.testing.assert_allclose(recording.truth.earth_fixed, truth.earth_fixed, atol=0.05)


def test_empty_cells_are_missed_detections(load, columns):
    columns["snr_db"] = np.full(100, 20.0)
    for name, row in {"range_m": 3, "az_deg": 5, "snr_db": 7}.items():
        columns[name] = [cell if k != row else "" for k, cell in enumerate(columns[name])]
    recording, notes = load(columns)
    assert np.flatnonzero(np.isnan(recording.z).any(axis=1)).tolist() == [3, 5, 7]
    assert "1 samples have no SNR" in notes


def test_sines_need_a_boresight(load, columns, truth):
    columns = without(columns, "az", "el") | {"u": truth.ruv[:, 1], "v": truth.ruv[:, 2]}
    with pytest.raises(REFUSALS, match="without a boresight"):
        load(columns)
    assert_faultless(load(columns, radar={"boresight_az_deg": 90, "boresight_el_deg": 40})[0])
    with pytest.raises(REFUSALS, match=r"boresight.* likely wrong"):
        load(columns, radar={"boresight_az_deg": 80, "boresight_el_deg": 40})


def test_angle_sigmas_become_the_variances_of_u_and_v(load, columns):
    sigmas = {"sigma_range_m": 5.0, "az_sigma_mdeg": 30.0, "Elevation std (deg)": 0.01}
    recording, _ = load(columns | {name: np.full(100, s) for name, s in sigmas.items()})
    noise = np.random.default_rng(0).standard_normal((2, 200_000)) * [[0.03], [0.01]]
    drawn = recording.truth.cosines(
        columns["az_deg"][9] + noise[0], columns["el_deg"][9] + noise[1]
    )
    assert recording.variance[9] == pytest.approx([25, *drawn.var(axis=0)], rel=0.01, abs=0)


def test_a_repeated_time_is_refused_with_both_lines(load, columns):
    columns["time"][40] = columns["time"][2]
    with pytest.raises(REFUSALS, match="line 42: repeats the time of line 4"):
        load(columns)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda c: {"range": c.pop("range_m") / 1e3}, "likely in km"),
        (lambda c: {"range_m": 2 * c["range_m"]}, "likely round-trip"),
        (lambda c: {n: np.radians(c.pop(f"{n}_deg")) for n in ("az", "el")}, "likely in radians"),
        (lambda c: {"az_deg": c["el_deg"], "el_deg": c["az_deg"]}, "likely swapped"),
        (lambda c: {f"ref_{x}": c.pop(f"ref_{x}_m") / 1e3 for x in "xyz"}, "Earth's centre"),
        (lambda c: {f"ref_v{x}": c.pop(f"ref_v{x}_mps") / 1e3 for x in "xyz"}, "velocities differ"),
        (lambda c: {"rcs": c["el_deg"]}, "no unit"),
        (lambda c: {"sigma_range_m": c["el_deg"]}, "or of none"),
        (lambda c: {"range_m": 0 * c["range_m"]}, "line 2.*not above 0"),
        (lambda c: {"range_m": [""] * 100}, "holds 0 ranges"),
        (lambda c: {"tilt": c.pop("el_deg")}, "no column 'el'"),
    ],
)
def test_a_slip_in_the_table_is_named(load, columns, change, cause):
    columns.update(change(columns))
    with pytest.raises(REFUSALS, match=cause):
        load(columns)


@pytest.mark.parametrize(
    ("late_s", "cause"),
    [(18, r"clock is likely off by \+1[78]"), (7200, r"zone UTC\+2"), (10**7, "does not cover")],
)
def test_a_wrong_clock_is_named(load, columns, late_s, cause):
    columns["time"] += np.timedelta64(late_s, "s")
    with pytest.raises(REFUSALS, match=cause):
        load(columns, tle=TLE)


@pytest.mark.parametrize(
    ("site", "cause"),
    [
        ({"lon_deg": 71.49}, "below the horizon; the site is likely 42.62°, -71.49°"),
        ({"lat_deg": 40.0}, "miss the truth.*site or the satellite"),
    ],
)
def test_a_wrong_site_is_named(load, columns, site, cause):
    with pytest.raises(REFUSALS, match=cause):
        load(columns, site=SITE | site)


@pytest.mark.parametrize("form", ["unix", "parts", "seconds of a date"])
def test_times_in_any_form_find_their_truth(load, columns, form):
    times = columns.pop("time").astype("datetime64[s]")
    day = times[0].astype("datetime64[D]")
    written = {
        "unix": {"t": times.astype(int)},
        "parts": {
            name: [getattr(time, name) for time in times.tolist()]
            for name in ("year", "month", "day", "hour", "minute", "second")
        },
        "seconds of a date": {"date": [day] * 100, "time_s": (times - day).astype(int)},
    }
    assert_faultless(load(without(columns, "ref_") | written[form], tle=TLE)[0])


def test_midnight_a_leap_second_and_single_precision_leave_the_beat_alone(load, columns):
    beat = np.arange(100)
    leaping = np.datetime64("2016-12-31T23:59:40") + beat - (beat >= 20)
    leaping = [*leaping[:20], "2016-12-31T23:59:60", *leaping[21:]]
    coarse = np.float32(80_000.3 + 1.001 * beat).astype(float)
    for times, step_s in ((86_380 + beat) % 86_400, 1), (leaping, 1), (coarse, 1.001):
        recording, _ = load(columns | {"time": times})
        np.testing.assert_allclose(np.diff(recording.truth.time), step_s, atol=2e-5)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"az_deg": -999, "el_deg": -999}, "set the missing option to -999"),
        ({"range_m": 99_999_999}, "set the missing option to 99999999"),
        ({"az_deg": 0, "el_deg": 0}, "is no direction"),
        ({"el_deg": -777}, "is no direction"),
    ],
)
def test_a_mark_for_a_missed_detection_is_no_measurement(load, columns, changes, cause):
    for name, mark in changes.items():
        columns[name][10] = mark
    with pytest.raises(REFUSALS, match=f"line 12.*{cause}"):
        load(columns)
    recording, _ = load(columns, table={"missing": mark})
    assert np.isnan(recording.z).any(axis=1).nonzero()[0].tolist() == [10]
