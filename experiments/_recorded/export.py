"""Writes a pass in the forms that `scenario=recorded` reads."""

from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from experiments._recorded.ccsds.clocks import utc_text
from experiments._recorded.ccsds.tdm import COMMENT_MARK
from experiments._recorded.ccsds.tdm_segment import LIGHT_M_S
from radar_sim import Pass, Recording, Scenario
from radar_sim._sensor.echo import accuracy_of
from validation._errors import InputError
from validation._files import write_atomically
from validation._tables import write_csv
from validation._tables.units import convert

TABLE_NAME, TDM_NAME, OEM_NAME = NAMES = "pass.csv", "pass.tdm", "pass.oem"


def write_pass(directory: Path, recording: Recording, scenario: Scenario) -> None:
    """`recording` is one that `radar_sim.record` made of `scenario`."""
    target = scenario.orbit.line1[2:7].strip()
    tdm, oem = _tdm(recording, scenario, target), _oem(recording.truth, target)
    write_atomically(directory / OEM_NAME, oem)
    write_atomically(directory / TDM_NAME, tdm)
    columns = _columns(recording)
    write_csv(directory / TABLE_NAME, list(columns), zip(*columns.values(), strict=True))


def _columns(recording: Recording) -> dict[str, np.ndarray]:
    truth = recording.truth
    blocks = {
        "range_m u v": recording.z,
        "var_range_m2 var_u var_v": recording.variance,
        "snr_db": recording.snr_db,
        "rcs_dbsm": recording.rcs_dbsm,
        "boresight_az_deg boresight_el_deg": np.tile(_boresight_deg(truth), (len(truth.time), 1)),
        "ref_x_m ref_y_m ref_z_m ref_vx_mps ref_vy_mps ref_vz_mps": truth.earth_fixed,
    }
    numbers = np.column_stack([np.asarray(block, dtype=float) for block in blocks.values()])
    return {"time_utc": _times(truth)} | dict(zip(" ".join(blocks).split(), numbers.T, strict=True))


def _tdm(recording: Recording, scenario: Scenario, target: str) -> str:
    frame, times = recording.truth._frame, _times(recording.truth)
    seen = np.asarray(~np.isnan(recording.z).any(axis=1))
    range_m, u, v = recording.z[seen].T
    if not seen.any():
        raise InputError("the radar detects nothing on this pass; lower radar.snr_threshold_db")
    if (u**2 + v**2 > 1).any() or (range_m <= 0).any():
        raise InputError("the noise is so large that some plots are no place in the sky")
    az_deg, el_deg = frame.angles_deg(np.column_stack([u, v, np.sqrt(1 - u**2 - v**2)]))
    data = {
        "RANGE": range_m / 1e3,
        "ANGLE_1": az_deg,
        "ANGLE_2": el_deg,
        "RCS": convert(np.asarray(recording.rcs_dbsm)[seen], "dBsm", "m2", "RCS"),
        "PR_N0": np.asarray(recording.snr_db)[seen],
    }
    tags = _times(recording.truth, seen, range_m / LIGHT_M_S)
    site, own = scenario.site, f"COMMENT {COMMENT_MARK}"
    return _message(
        "TDM",
        [
            f"COMMENT A simulated pass. Site: latitude {site.lat_deg} deg,"
            f" longitude {site.lon_deg} deg, height {site.height_m} m (WGS-84)",
            "COMMENT RANGE is one-way: half of the path",
            f"{own} BORESIGHT_AZ_EL_DEG = {_digits(_boresight_deg(recording.truth))}",
            f"{own} NOISE_BANDWIDTH_DBHZ = 0.0",
            f"{own} ACCURACY_A_B = {_digits(accuracy_of(scenario.radar).flat)}",
            "TIME_SYSTEM = UTC",
            "PARTICIPANT_1 = RADAR",
            f"PARTICIPANT_2 = {target}",
            "MODE = SEQUENTIAL",
            "PATH = 1,2,1",
            "TIMETAG_REF = RECEIVE",
            "RANGE_UNITS = km",
            "ANGLE_TYPE = AZEL",
        ],
        [
            "DATA_START",
            *(f"{own} MISSED = {time}" for time in times[~seen]),
            *(
                f"{key} = {tag} {_digits([values[row]])}"
                for row, tag in enumerate(tags)
                for key, values in data.items()
            ),
            "DATA_STOP",
        ],
    )


def _oem(truth: Pass, target: str) -> str:
    times = _times(truth)
    metadata = [
        f"OBJECT_NAME = {target}",
        f"OBJECT_ID = {target}",
        "CENTER_NAME = EARTH",
        "REF_FRAME = ITRF2000",
        "TIME_SYSTEM = UTC",
        f"START_TIME = {times[0]}",
        f"STOP_TIME = {times[-1]}",
    ]
    rows = zip(times, truth.earth_fixed / 1e3, strict=True)
    return _message("OEM", metadata, [f"{time} {_digits(state)}" for time, state in rows])


def _message(kind: str, metadata: list[str], data: list[str]) -> str:
    header = [
        f"CCSDS_{kind}_VERS = 2.0",
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = radar-sim",
    ]
    return "\n".join([*header, "META_START", *metadata, "META_STOP", *data, ""])


def _boresight_deg(truth: Pass) -> tuple[float, float]:
    return truth._frame.boresight_az_deg, truth._frame.boresight_el_deg


def _times(
    truth: Pass, rows: np.ndarray | slice = slice(None), later_s: np.ndarray | float = 0.0
) -> np.ndarray:
    assert truth.epoch is not None  # a simulated pass is always dated
    return np.array(utc_text(truth.epoch, truth.time[rows].round(6) + later_s))


def _digits(numbers: Iterable[float]) -> str:
    """The standards allow 16 digits, of which leading zeros are some, and no −0."""
    return " ".join(
        np.format_float_positional(number + 0.0, 16, fractional=False, trim="0")
        if number == 0 or 1 <= abs(number) < 1e14
        else np.format_float_scientific(number, 15, trim="0")
        for number in numbers
    )
