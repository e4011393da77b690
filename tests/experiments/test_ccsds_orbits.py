"""TLE, OMM and OEM files, and every sample of the formats."""

import json

import numpy as np
import pytest
from sgp4 import exporter, omm
from sgp4.io import fix_checksum
from skyfield import framelib
from skyfield.api import EarthSatellite, load
from skyfield.sgp4lib import TEME

from experiments._recorded.read import _orbits
from radar_sim import Orbit, ScenarioError
from radar_sim._physics.earth_rotation import orientation_at
from radar_sim.io._ccsds.syntax import parse_message
from radar_sim.io._ccsds.tdm import read_tdm
from radar_sim.io._load import _only
from radar_sim.io._satellites import Wanted
from radar_sim.io._tle import read_tle
from validation import InputError
from validation.tables import TableOptions

LINE1, LINE2 = Orbit().line1, Orbit().line2
OTHER = (
    "1 00005U 58002B   00179.78495062  .00000023  00000-0  28098-4 0  4753\n"
    "2 00005  34.2682 348.7242 1859667 331.7664  19.3264 10.82419157413667\n"
)
START = np.datetime64("2006-06-26T20:00:00")
REFUSALS = InputError, ScenarioError


def states_of(path, epoch, time_s=(0.0,), ut1_minus_utc_s=0.0):
    epoch = np.datetime64(epoch)
    return (
        _orbits(path, TableOptions())
        ._truth(Wanted(), epoch, ut1_minus_utc_s)
        .earth_fixed(epoch, np.array(time_s))
    )


def by_skyfield(frame, time_s):
    scale = load.timescale()
    scale.polar_motion_table = [2453912.5, 2453913.5], [0.1253, 0.1260], [0.3058, 0.3049]  # IERS
    times = scale.utc(2006, 6, 26, 20, 0, time_s)
    position, velocity = EarthSatellite(LINE1, LINE2).at(times).frame_xyz_and_velocity(frame)
    return np.vstack([position.km, velocity.km_per_s]).T, float(times.dut1[0])


def write_oem(path, name, frame, time_s, extra=""):
    rows = zip(time_s, by_skyfield(frame, time_s)[0], strict=True)
    path.write_text(
        f"CCSDS_OEM_VERS = 2.0\nMETA_START\nOBJECT_NAME = A\nCENTER_NAME = EARTH\n{extra}"
        f"REF_FRAME = {name}\nTIME_SYSTEM = GPS\nMETA_STOP\n"  # GPS was 14 s ahead of UTC
        + "".join(f"{START + t + 14} {' '.join(map(str, state))}\n" for t, state in rows)
    )
    return path


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("GCRF", framelib.ICRS),
        ("EME2000", framelib.InertialFrame("", framelib.ICRS_to_J2000)),
        ("TOD", framelib.true_equator_and_equinox_of_date),
        ("TEME", TEME),
        ("ITRF-97", framelib.itrs),
        ("GRC", framelib.itrs),
        ("MOD_EARTH", framelib.mean_equator_and_equinox_of_date),
    ],
)
def test_an_ephemeris_in_any_frame_agrees_with_skyfield(tmp_path, name, frame):
    path = write_oem(tmp_path / "a.oem", name, frame, np.arange(0, 601, 60))
    time_s = np.linspace(0, 600, 23)
    expected_km, dut1_s = by_skyfield(framelib.itrs, time_s)
    error = states_of(path, START, time_s, dut1_s) - 1e3 * expected_km
    assert abs(error[:, :3]).max() < 0.01
    assert abs(error[:, 3:]).max() < 0.001


def test_an_ephemeris_is_not_stretched(tmp_path):
    usable = f"USEABLE_STOP_TIME = {START + 514}\n"
    path = write_oem(tmp_path / "a.oem", "TEME", TEME, np.arange(0, 601, 60), usable)
    for time_s in (-0.01, 500.01):
        with pytest.raises(REFUSALS, match="does not cover"):
            states_of(path, START, [time_s])
    write_oem(path, "TEME", TEME, np.arange(0, 18_000, 1800))
    with pytest.raises(REFUSALS, match="too far apart"):
        states_of(path, START, [900.0])


@pytest.mark.parametrize("name", ["28057", "2003-049A", "cbers-2"])
def test_the_target_is_found_by_any_name(name):
    text = f"VANGUARD\n{OTHER}0 CBERS 2\n{LINE1}\n{LINE2}".replace(" ", "\N{NO-BREAK SPACE}")
    (elements,), _ = read_tle("a.tle", text, Wanted(participant=name))
    assert elements.satellite.satnum == 28057


@pytest.mark.parametrize(
    ("text", "wanted", "cause"),
    [
        (f"{LINE1}\n{LINE2}\n{OTHER}", Wanted(), "several satellites"),
        (OTHER, Wanted(participant="2002-009A"), "holds only"),
        (OTHER, Wanted("6"), "holds only"),
        (f"{LINE2}\n{LINE1}", Wanted(), "swapped"),
        (f"{LINE1}\n{OTHER}", Wanted(), "line 1.*does not start"),
        (LINE1, Wanted(), "no partner"),
        (f"{fix_checksum(LINE1[:62] + '4' + LINE1[63:])}\n{LINE2}", Wanted(), "another theory"),
        (f"{LINE1}\n{LINE2.replace('98.4', '98.5')}", Wanted(), "checksum"),
        (f"{' '.join(LINE1.split())}\n{LINE2}", Wanted(), "spaces lost"),
        (f"{LINE1}\n{LINE2}\n{LINE1.replace(' ', '')}\n{LINE2}", Wanted("28057"), "line 3"),
    ],
)
def test_a_damaged_or_unclear_tle_file_is_refused(text, wanted, cause):
    with pytest.raises(REFUSALS, match=cause):
        read_tle("a.tle", text, wanted)


def test_a_six_digit_number_finds_its_alpha_5_set():
    lines = (fix_checksum(line.replace("28057", "A0057")) for line in (LINE1, LINE2))
    (elements,), _ = read_tle("a.tle", OTHER + "\n".join(lines), Wanted("100057"))
    assert elements.satellite.satnum == 100057


def test_the_ephemeris_is_taken_from_a_combined_message(tmp_path):
    path = write_oem(tmp_path / "a.oem", "TEME", TEME, np.arange(0, 601, 60))
    alone = states_of(path, START)
    path.write_text(f"CCSDS_OPM_VERS = 2.0\nEPOCH = {START}\nX = 1\n{path.read_text()}")
    assert (states_of(path, START) == alone).all()


def test_a_catalogues_table_may_start_with_its_version(tmp_path):
    fields = {"CCSDS_OMM_VERS": 3.0} | exporter.export_omm(EarthSatellite(LINE1, LINE2).model, "A")
    (tmp_path / "a.csv").write_text(f"{','.join(fields)}\n{','.join(map(str, fields.values()))}")
    (tmp_path / "a.tle").write_text(f"{LINE1}\n{LINE2}")
    table, tle = (states_of(tmp_path / name, START) for name in ("a.csv", "a.tle"))
    assert table == pytest.approx(tle, abs=0.05)


def test_the_earths_orientation_is_current_and_says_how_sure_it_is():
    measured = orientation_at(np.datetime64("2016-12-31T12:00"))
    assert measured.ut1_minus_utc_s == pytest.approx(-0.4082, abs=2e-4)  # Bulletin B
    assert measured.ut1_ahead_s(np.datetime64("2017-01-01")) == pytest.approx(0.5918, abs=2e-4)
    assert "measured" in measured.describe()
    later = [orientation_at(np.datetime64("2026-01-01") + days) for days in range(0, 20000, 100)]
    predicted = [one for one in later if one.source == "predicted"]
    assert 0 < predicted[0].error_m < predicted[-1].error_m < later[-1].error_m
    assert "a prediction" in predicted[0].describe()
    assert "not known" in later[-1].describe()


def test_a_decayed_satellite_does_not_come_back():
    line1 = "1 50000U 22001A   25058.12407234  .09000000  24000-0  44000-1 0  9997"
    line2 = "2 50000  98.5000 110.9000 0014000 269.0000  90.0000 15.92000000 26680"
    (elements,), _ = read_tle("a.tle", f"{line1}\n{line2}", Wanted())
    assert elements.satellite.sgp4_tsince(20 * 1440)[0] == 0
    with pytest.raises(ScenarioError, match="decayed"):
        elements.earth_fixed(elements.epoch, np.array([20 * 86400.0]), 0)


def test_sgp4_matches_the_verification_vectors(shared_data):
    path = shared_data / "formats/tle/SGP4-VER.TLE"
    text, checked = path.read_text(), 0
    for line in path.with_name("tcppver.out").read_text().splitlines():
        number, *rest = line.split()
        if rest == ["xx"]:
            satellite = None
            if number in ("33333", "33334", "33335"):  # edited without mending their checksums
                with pytest.raises(REFUSALS, match="checksum"):
                    read_tle(path, text, Wanted(number))
            else:
                satellite = read_tle(path, text, Wanted(number))[0][0].satellite
        elif satellite:
            _, position_km, velocity_km_s = satellite.sgp4_tsince(float(number))
            assert [*position_km, *velocity_km_s] == pytest.approx(
                [*map(float, rest[:6])], abs=1e-6
            )
            checked += 1
    assert checked > 550


GOES = (
    "1 23581U 95025A   07064.44075725 -.00000113  00000-0  10000-3 0  9250",
    "2 23581   3.0539  81.7939 0005013 249.2363 150.1602  1.00273272 43169",
)
REFUSED = {
    "malformed/OEM-ephemeris-number-format-error.txt": "line 44.*not a number",
    "malformed/OMM-number-format-error.txt": "line 15: ARG_OF_PERICENTER.*not a number",
    "malformed/TDM-data-inconsistent-line.txt": "line 25.*a time and one number",
    "malformed/TDM-data-number-format-error.txt": "line 26.*not a number",
    "malformed/TDM-data-wrong-keyword.txt": "line 26: WRONG_KEYWORD",
    "malformed/TDM-missing-timesystem.xml": "TIME_SYSTEM is missing",
    "oem/OEMExample1": "MARS",
    "oem/OEMExample3": "MARS",
    "tdm/TDMExample15": "no RANGE.*CLOCK_BIAS",
    "tdm/TDMExample2": "no RANGE.*RECEIVE_FREQ",
    "tdm/TDMExample4": "RANGE_UNITS 'RU'",
    "tdm/TDMExample6": "relayed",
    "tdm/TDMExampleAll": "RANGE_UNITS 'RU'",
    "tle/SGP4-VER": "several satellites",
    "tle/tcppver": "no TLE, OMM, OEM",
}


def check_tdm(path):
    tracking = _only(read_tdm(parse_message(path, path.read_text())))
    readings = tracking.readings(lambda _, time_s: (0 * time_s, 0 * time_s))
    assert readings.range_m[0] == pytest.approx(4.00165248953670e04 * 299_792_458 / 2)
    assert readings.angles[0].tolist() == [99.53204250, 1.26724167]


def check_omm(path):
    if "sample" in path.name:
        fields = {
            ".json": lambda: json.loads(path.read_text()),
            ".csv": lambda: omm.parse_csv(path.read_text().splitlines()),
            ".xml": lambda: omm.parse_xml(path),
        }[path.suffix]()
        satellite = EarthSatellite.from_omm(load.timescale(), next(iter(fields)))
    else:
        satellite = EarthSatellite(*GOES)
    time = load.timescale().utc(*satellite.epoch.utc[:3], 12)
    states = states_of(path, time.utc_iso()[:-1], ut1_minus_utc_s=time.dut1)
    assert states[0, :3] == pytest.approx(satellite.at(time).frame_xyz(framelib.itrs).m, abs=0.1)


def check_oem(path):
    if "ISS" in path.name:
        written = next(row for row in path.read_text().splitlines() if row[:4] == "2022").split()
        radius_m = 1e3 * np.linalg.norm(np.array(written[1:4], dtype=float))
        assert np.linalg.norm(states_of(path, written[0])[0, :3]) == pytest.approx(radius_m)
    else:  # Orekit's Earth-fixed state, which it made without polar motion or UT1 − UTC
        states = states_of(path, "2017-04-11T22:31:43.121856")
        made = [-2757301.6, -4173479.6, 4566018.5]
        x, y = (0, 0) if "ITRF" in path.name else np.radians([0.0125, 0.3952]) / 3600  # IERS
        wobble = np.array([[1, 0, x], [0, 1, -y], [-x, y, 1]])
        assert states[0, :3] == pytest.approx(wobble @ made, abs=0.1)


def test_every_sample_file_is_read_correctly_or_refused_with_the_cause(shared_data):
    paths = sorted((shared_data / "formats").glob("*/*"))
    paths = [path for path in paths if path.parent.name != "precise_orbits"]  # see test_archives.py
    assert len(paths) >= 33
    for path in paths:
        name = f"{path.parent.name}/{path.name}"
        cause = next((cause for start, cause in REFUSED.items() if name.startswith(start)), None)
        if cause is None:
            {"tdm": check_tdm, "omm": check_omm, "oem": check_oem}[path.parent.name](path)
        else:
            with pytest.raises(REFUSALS, match=cause):
                check_tdm(path) if "TDM" in name else states_of(path, START)
