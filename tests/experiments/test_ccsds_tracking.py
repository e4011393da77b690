"""Tracking Data Messages."""

import re

import numpy as np
import pytest

import radar_sim
from experiments import read_recording
from radar_sim import ScenarioError
from radar_sim.io._ccsds.syntax import parse_message
from radar_sim.io._ccsds.tdm import read_tdm
from radar_sim.io._clocks import utc_text
from radar_sim.io._load import _chosen, _only
from validation import InputError

REFUSALS = InputError, ScenarioError
C = 299_792_458.0
RANGE_M = 1_500_000.0
LIGHT_S = RANGE_M / C
NOON = np.datetime64("2020-01-01T12:00:00")
EISCAT = {"lat_deg": 69.58649229, "lon_deg": 19.22592538, "height_m": 85.554}


def segment(records, **metadata):
    usual = {"TIME_SYSTEM": "UTC", "PARTICIPANT_1": "A", "PARTICIPANT_2": "B", "PATH": "1,2,1"}
    fields = [f"{key} = {value}" for key, value in (usual | metadata).items()]
    data = [f"{key} = {NOON + k} {value}" for k in range(3) for key, value in records.items()]
    return "\n".join(["META_START", *fields, "META_STOP", "DATA_START", *data, "DATA_STOP\n"])


def read(*segments, satellite=None, orbiting=(), rate_m_s=0):
    message = parse_message("a.tdm", "CCSDS_TDM_VERS = 2.0\n" + "".join(segments))

    def sight(epoch, time_s):
        since_noon_s = time_s + (epoch - NOON) / np.timedelta64(1, "s")
        return RANGE_M + 80 + rate_m_s * since_noon_s, 0 * time_s + 30

    found = read_tdm(message, [*orbiting, *filter(None, [satellite])])
    return _only(_chosen(found, radar_sim.io.Options(satellite=satellite))).readings(sight)


def at_target_s(readings):
    return (readings.epoch - NOON) / np.timedelta64(1, "s") + readings.time_s


@pytest.mark.parametrize(
    ("value", "metadata", "first_s"),
    [
        (1500, {}, -LIGHT_S),
        (3000, {"TIMETAG_REF": "TRANSMIT"}, LIGHT_S),
        (2 * LIGHT_S, {"RANGE_UNITS": "s", "TIME_SYSTEM": "GPS"}, -18 - LIGHT_S),
        (LIGHT_S, {"RANGE_UNITS": "s", "PATH": "2,1", "TIMETAG_REF": "TRANSMIT"}, 0),
        (1500, {"TIME_SYSTEM": "TAI"}, -37 - LIGHT_S),
        (1500, {"TIME_SYSTEM": "TT"}, -69.184 - LIGHT_S),
        (1498, {"CORRECTION_RANGE": 2, "CORRECTIONS_APPLIED": "NO"}, -LIGHT_S),
        (1500, {"CORRECTION_RANGE": 2, "CORRECTIONS_APPLIED": "YES"}, -LIGHT_S),
        (2 * LIGHT_S % 0.004, {"RANGE_UNITS": "s", "RANGE_MODULUS": 0.004}, -LIGHT_S),
        (2 * LIGHT_S + 1e-6, {"RANGE_UNITS": "s", "RECEIVE_DELAY_1": 1e-6}, -LIGHT_S - 1e-6),
        (2 * LIGHT_S + 0.01, {"RANGE_UNITS": "s", "RECEIVE_DELAY_1": 0.01}, -LIGHT_S - 0.01),
        (
            2 * LIGHT_S + 0.01,
            {"RANGE_UNITS": "s", "TRANSMIT_DELAY_1": 0.01, "TIMETAG_REF": "transmit"},
            LIGHT_S + 0.01,
        ),
        (LIGHT_S, {"RANGE_UNITS": "s"}, -LIGHT_S),
        (
            148.5,
            {"RANGE_MODULUS": 150, "CORRECTION_RANGE": 1.5, "CORRECTIONS_APPLIED": "NO"},
            -LIGHT_S,
        ),
        (1500, {"INTEGRATION_INTERVAL": 0.5, "INTEGRATION_REF": "START"}, 0.25 - LIGHT_S),
        (1500, {"PATH": "1,2"}, -LIGHT_S),
        (1500, {"PATH": "1,2", "PARTICIPANT_2": "1997-061A"}, 0),
    ],
)
def test_every_convention_gives_the_same_range(value, metadata, first_s):
    readings = read(segment({"RANGE": value}, **metadata))
    np.testing.assert_allclose(readings.range_m, RANGE_M, rtol=1e-12)
    assert at_target_s(readings)[0] == pytest.approx(first_s, abs=1e-6)
    assert readings.time_s.tolist() == [0, 1, 2]


def test_segments_are_joined_and_a_foreign_pr_n0_is_no_snr():
    readings = read(
        segment({"ANGLE_1": 10, "ANGLE_2": 20}, ANGLE_TYPE="AZEL", PATH="2,1"),
        segment({"RANGE": 1500, "RCS": 10, "PR_N0": 50}),
        segment({"RANGE": 900}, PARTICIPANT_2="C"),
        satellite="b",
    )
    assert readings.angles.tolist() == [[10, 20]] * 3
    assert readings.rcs_dbsm.tolist() == [10] * 3
    assert readings.snr_db is None


def test_other_angles_are_not_taken_for_azimuth_and_elevation():
    readings = read(segment({"RANGE": 1500, "ANGLE_1": 10, "ANGLE_2": 20}, ANGLE_TYPE="RADEC"))
    assert readings.angles is None
    assert "RADEC" in " ".join(readings.notes)


RANGES = segment({"RANGE": 1500})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (RANGES + RANGES, "line 20: RANGE is repeated"),
        (RANGES + segment({"RANGE": 1}, PARTICIPANT_1="Z"), "ranges from 'A', 'Z'"),
        (RANGES + segment({"RANGE": 1}, PARTICIPANT_2="Z"), "several satellites"),
        (RANGES.removesuffix("DATA_STOP\n"), "cut short"),
        (RANGES.replace("12:00:02", "23:59:60"), "not a leap second"),
        (segment({"RANGE": 1}, CORRECTION_RANGE=2), "CORRECTIONS_APPLIED is missing"),
        (segment({"RANGE": 1}, TIME_SYSTEM="MET"), "TIME_SYSTEM 'MET'"),
        (segment({"RANGE": "1e999"}), "too large"),
        (segment({"RANGE": 1}, CORRECTION_RANG=2), "not a TDM keyword"),
        (segment({"RANGE": 1}, RECEIVE_DELAY_1="5 [ms]"), "must be in s"),
        (segment({"RANGE": -999}), "line 9: this RANGE is not possible"),
        (segment({"RANGE": 1, "ANGLE_1": -999, "ANGLE_2": 5}, ANGLE_TYPE="AZEL"), "not possible"),
        (RANGES + segment({"CLOCK_BIAS": 1}), "must be the station and UTC"),
        (RANGES + segment({"TROPO_DRY": 2}, PARTICIPANT_1="X", PARTICIPANT_2="Y"), "include 'A'"),
        (RANGES + segment({"STEC": 20}), "without the radar's TRANSMIT_FREQ"),
    ],
)
def test_what_cannot_be_trusted_is_refused(text, cause):
    with pytest.raises(REFUSALS, match=cause):
        read(text)


@pytest.mark.parametrize(("names", "sign"), [(("A", "UTC"), 1), (("utc", "a"), -1)])
def test_the_stations_clock_is_corrected(names, sign):
    owners = {"PARTICIPANT_1": names[0], "PARTICIPANT_2": names[1]}
    bias = segment({"CLOCK_BIAS": 0.005}, **owners).replace("T12:00:0", "T11:59:5")
    readings = read(RANGES, bias, segment({"CLOCK_DRIFT": 1e-3}, **owners))
    expected_s = np.arange(3) + sign * (0.005 + 1e-3 * np.array([8, 9, 10])) - LIGHT_S
    assert at_target_s(readings) == pytest.approx(expected_s, abs=1e-6)


def test_media_delays_are_taken_off():
    dry = segment({"TROPO_DRY": 2.3, "TROPO_WET": 0.2})
    assert RANGE_M - read(RANGES, dry).range_m == pytest.approx(2.5 / 0.5, abs=0.03)  # at 30°
    electrons = segment({"STEC": 10, "TRANSMIT_FREQ_1": 1e9})
    assert RANGE_M - read(RANGES, electrons).range_m == pytest.approx(4.03, abs=0.01)


def test_the_truth_tells_the_satellite_from_the_station():
    uplink = segment({"RANGE": 1500}, PATH="1,2")
    assert at_target_s(read(uplink, orbiting=["b"]))[0] == 0
    assert at_target_s(read(uplink, orbiting=["A"]))[0] == pytest.approx(-LIGHT_S, abs=1e-6)
    assert "Only the one-way PATH" in " ".join(read(uplink).notes)


def test_a_doppler_counts_interval_does_not_move_the_ranges():
    text = segment(
        {"RANGE": 1500, "DOPPLER_INTEGRATED": 0}, INTEGRATION_INTERVAL=1, INTEGRATION_REF="END"
    )
    assert at_target_s(read(text, rate_m_s=1))[0] == pytest.approx(-LIGHT_S, abs=1e-6)


def test_records_of_one_echo_are_joined_whatever_their_tags_and_spelling():
    sent = segment({"RANGE": 1500}, TIMETAG_REF="TRANSMIT", PARTICIPANT_1="Big Dish")
    angles = segment({"ANGLE_1": 10, "ANGLE_2": 20}, ANGLE_TYPE="AZEL", PARTICIPANT_1="BIG_DISH")
    rcs = segment({"RCS": 10}, PARTICIPANT_1="big  dish").replace("PATH = 1,2,1\n", "")
    later = [re.sub(r"(:0\d) ", r"\1.010007 ", text) for text in (angles, rcs)]
    readings = read(sent, *later)
    assert (readings.angles.tolist(), readings.rcs_dbsm.tolist()) == ([[10, 20]] * 3, [10] * 3)
    apart = read(sent, re.sub(r"(:0\d) ", r"\1.5 ", angles))
    assert np.isnan(apart.range_m).tolist() == [False, True] * 3


def test_a_leap_second_is_a_second_like_any_other():
    tags = "2016-12-31T23:59:59.5", "2016-12-31T23:59:60.5", "2017-01-01T00:00:00.5"
    text = RANGES
    for k, tag in enumerate(tags):
        text = text.replace(str(NOON + k), tag)
    assert read(text).time_s.tolist() == [0, 1, 2]
    assert utc_text(np.datetime64(tags[0]), np.arange(3)) == [f"{tag}00000" for tag in tags]


def test_xml_entities_are_not_expanded():
    with pytest.raises(REFUSALS, match="entities"):
        parse_message("a.xml", '<!DOCTYPE tdm [<!ENTITY a "b">]><tdm>&a;</tdm>')


def test_envisat_residuals_match_the_data_s_own(shared_data):
    folder = shared_data / "envisat"
    files = {
        "recording": folder / "envisat_2016-09-06.tdm",
        "truth": folder / "envisat_2016-09.tle",
    }
    scenario = radar_sim.Scenario().updated({"site": EISCAT})
    recording = read_recording(files["recording"], scenario, files["truth"])
    notes = recording.notes
    observed = radar_sim.replay(scenario, recording)
    residual_m = observed.metrics["dz1"][0]
    bursts = np.split(residual_m, np.flatnonzero(np.diff(observed.time) > 10) + 1)
    assert list(observed.metrics) == ["dz1", "sz1"]
    assert len(residual_m) == 913
    assert (residual_m.mean(), residual_m.std()) == pytest.approx((-50, 173), abs=0.5)
    assert [burst.mean() for burst in bursts] == pytest.approx(
        [-240, -205, -111, 26, 145, 223], abs=0.5
    )
    assert "no angles" in notes[0]
    assert "16250.12384028" in " ".join(notes)
