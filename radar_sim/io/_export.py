"""Writes a pass as the CCSDS messages that are read here."""

from collections.abc import Iterable
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._recording import Recording
from radar_sim._scenario import Scenario
from radar_sim._sensor.echo import accuracy_of
from radar_sim._truth.passes import Pass
from radar_sim.io._ccsds.tdm import COMMENT_MARK
from radar_sim.io._ccsds.tdm_segment import LIGHT_M_S, RATE
from radar_sim.io._clocks import utc_text
from radar_sim.io._text import write_text


def write_tdm(path: str | PathLike[str], recording: Recording, scenario: Scenario) -> None:
    """Write a simulated pass as a Tracking Data Message, tagged at reception.

    Args:
        path: The file.
        recording: From `radar_sim.record`.
        scenario: That it was made of.

    Example:
        >>> import radar_sim
        >>> scenario = radar_sim.Scenario()
        >>> radar_sim.io.write_tdm("pass.tdm", radar_sim.record(scenario), scenario)
    """
    write_text(Path(path), _tdm(recording, scenario, scenario.orbit.line1[2:7].strip()))


def write_oem(path: str | PathLike[str], truth: Pass, name: str) -> None:
    """Write a pass's truth as an Earth-fixed Orbit Ephemeris Message.

    Args:
        path: The file.
        truth: A pass with an epoch.
        name: The satellite's.

    Example:
        >>> import radar_sim
        >>> radar_sim.io.write_oem("pass.oem", radar_sim.find_pass(radar_sim.Scenario()), "28057")
    """
    write_text(Path(path), _oem(truth, name))


def utc_texts(truth: Pass) -> list[str]:
    """Write out a pass's times, leap seconds included.

    Args:
        truth: A pass with an epoch.

    Returns:
        Each time in ISO 8601.

    Example:
        >>> import radar_sim
        >>> radar_sim.io.utc_texts(radar_sim.find_pass(radar_sim.Scenario()))[0][:11]
        '2006-06-27T'
    """
    return _times(truth).tolist()


def _tdm(recording: Recording, scenario: Scenario, target: str) -> str:
    truth, times = recording.truth, _times(recording.truth)
    seen = np.asarray(~np.isnan(recording.z).any(axis=1))
    if not seen.any():
        raise ScenarioError("the radar detects nothing on this pass; lower radar.snr_threshold_db")
    z, range_m = recording.z[seen], recording.z[seen, 0]
    with np.errstate(invalid="ignore"):
        positions = np.array([truth.measurement.position_of(plot) for plot in z])
    if np.isnan(positions).any() or (range_m <= 0).any():
        raise ScenarioError("the noise is so large that some plots are no place in the sky")
    az_deg, el_deg = truth._frame.angles_deg(positions)
    data = {"RANGE": range_m / 1e3, "ANGLE_1": az_deg, "ANGLE_2": el_deg}
    if recording.rcs_dbsm is not None:
        data["RCS"] = 10 ** (recording.rcs_dbsm[seen] / 10)
    if recording.snr_db is not None:
        data["PR_N0"] = recording.snr_db[seen]
    accuracy = accuracy_of(scenario.radar, truth.measurement.channels)
    comments: dict[str, Iterable[float]] = {}
    if truth.measurement.has_face:
        comments["BORESIGHT_AZ_EL_DEG"] = truth.boresight_deg
    comments |= {"NOISE_BANDWIDTH_DBHZ": [0.0], "ACCURACY_A_B": accuracy[:, :3].flat}
    if scenario.radar.doppler:
        data[RATE], comments["DOPPLER_ACCURACY_A_B"] = z[:, -1] / 1e3, accuracy[:, -1]
    tags = _times(truth, seen, range_m / LIGHT_M_S)
    site, own = truth.site, f"COMMENT {COMMENT_MARK}"
    return _message(
        "TDM",
        [
            f"COMMENT A simulated pass. Site: latitude {site.lat_deg} deg,"
            f" longitude {site.lon_deg} deg, height {site.height_m} m (WGS-84)",
            "COMMENT RANGE is one-way: half of the path",
            *(f"{own} {key} = {_digits(values)}" for key, values in comments.items()),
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


def _times(
    truth: Pass, rows: np.ndarray | slice = slice(None), later_s: np.ndarray | float = 0.0
) -> np.ndarray:
    if truth.epoch is None:
        raise ScenarioError("a message needs dates, and this pass has no epoch")
    return np.array(utc_text(truth.epoch, truth.time[rows].round(6) + later_s))


def _digits(numbers: Iterable[float]) -> str:
    """The standards allow 16 digits, of which leading zeros are some, and no −0."""
    return " ".join(
        np.format_float_positional(number + 0.0, 16, fractional=False, trim="0")
        if number == 0 or 1 <= abs(number) < 1e14
        else np.format_float_scientific(number, 15, trim="0")
        for number in numbers
    )
