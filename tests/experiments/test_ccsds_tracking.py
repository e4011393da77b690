"""Tracking Data Messages."""

import numpy as np
import pytest

import radar_sim
from experiments._recorded import load_recording
from experiments._recorded.ccsds.syntax import parse_message
from experiments._recorded.ccsds.tdm import Tracking
from validation._errors import InputError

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


def read(*segments, satellite=None):
    message = parse_message("a.tdm", "CCSDS_TDM_VERS = 2.0\n" + "".join(segments))
    return Tracking(message, satellite).readings(lambda _, time_s: 0 * time_s + RANGE_M + 80)


@pytest.mark.parametrize(
    ("value", "metadata", "at_target_s"),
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
        (2 * LIGHT_S + 1e-6, {"RANGE_UNITS": "s", "RECEIVE_DELAY_1": 1e-6}, -LIGHT_S),
    ],
)
def test_every_convention_gives_the_same_range(value, metadata, at_target_s):
    readings = read(segment({"RANGE": value}, **metadata))
    np.testing.assert_allclose(readings.range_m, RANGE_M, rtol=1e-12)
    assert (readings.epoch - NOON) / np.timedelta64(1, "s") == pytest.approx(at_target_s, abs=1e-6)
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
        (RANGES.replace("12:00:02", "23:59:60"), "leap second"),
        (segment({"RANGE": 1}, CORRECTION_RANGE=2), "CORRECTIONS_APPLIED is missing"),
        (segment({"RANGE": 1}, TIME_SYSTEM="MET"), "TIME_SYSTEM 'MET'"),
        (segment({"RANGE": "1e999"}), "too large"),
    ],
)
def test_what_cannot_be_trusted_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_xml_entities_are_not_expanded():
    with pytest.raises(InputError, match="entities"):
        parse_message("a.xml", '<!DOCTYPE tdm [<!ENTITY a "b">]><tdm>&a;</tdm>')


def test_envisat_residuals_match_the_data_s_own(shared_data):
    folder = shared_data / "envisat"
    files = {
        "recording": folder / "envisat_2016-09-06.tdm",
        "truth": folder / "envisat_2016-09.tle",
    }
    scenario = radar_sim.Scenario().updated({"site": EISCAT})
    recording, notes = load_recording({**files, "table": {}}, scenario)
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
