"""Puts a file's readings on the array's face, as the tracker takes them."""

import numpy as np

from experiments._recorded.readings import Readings
from radar_sim import Pass, Radar, Recording, Scenario, recorded_pass
from radar_sim._truth.passes import MIN_SAMPLES
from validation._errors import InputError


def aimed_pass(readings: Readings, states: np.ndarray, scenario: Scenario) -> tuple[Pass, str]:
    """The pass, seen along the config's boresight, or else the file's, or else face on."""
    keyed = scenario.radar.boresight_az_deg, scenario.radar.boresight_el_deg
    az_deg, el_deg = (
        filed if key is None else key
        for key, filed in zip(keyed, readings.boresight_deg, strict=True)
    )
    Radar(boresight_az_deg=az_deg, boresight_el_deg=el_deg)  # checks the file's values
    if readings.sines and None in (az_deg, el_deg):
        raise InputError(
            f"{readings.path}: u and v mean nothing without a boresight; give"
            " boresight_az_deg and boresight_el_deg, as columns or as keys under radar"
        )
    truth = recorded_pass(
        scenario.site,
        readings.time_s,
        states,
        readings.epoch,
        boresight_az_deg=az_deg,
        boresight_el_deg=el_deg,
    )
    frame, how = truth._frame, "was aimed at the pass," if None in (az_deg, el_deg) else "faces"
    return truth, (
        f"The array {how} azimuth {frame.boresight_az_deg:.2f}°,"
        f" elevation {frame.boresight_el_deg:.2f}°."
    )


def require_detections(readings: Readings) -> None:
    if (count := np.isfinite(readings.range_m).sum()) < MIN_SAMPLES:
        raise InputError(f"{readings.path}: holds {count} ranges; a pass needs {MIN_SAMPLES}")


def recording_of(readings: Readings, truth: Pass) -> tuple[Recording, list[str]]:
    z = np.full((len(truth.time), 3), np.nan)
    z[:, 0] = readings.range_m
    variance = None if readings.variance is None else readings.variance.copy()
    if (angles := readings.angles) is not None:
        z[:, 1:] = angles if readings.sines else truth.cosines(*angles.T)
        if variance is not None and not readings.uv_variance:
            variance[:, 1:] = _sine_variance(truth, variance[:, 1:])
    notes = []
    # The first of these that the file has sets the variances. A sample cannot do without.
    sources = {"variance": variance, "SNR": readings.snr_db, "RCS": readings.rcs_dbsm}
    source, values = next((item for item in sources.items() if item[1] is not None), (None, None))
    if values is not None:
        lacking = np.isnan(values.reshape(len(z), -1)) & ~np.isnan(z)
        z[lacking] = np.nan
        if count := lacking.any(axis=1).sum():
            notes.append(f"{count} samples have no {source}, and count as missed detections.")
            if np.isfinite(z[:, 0]).sum() < MIN_SAMPLES:
                raise InputError(f"{readings.path}: too few of the ranges come with their {source}")
    recording = Recording(truth, z, variance, readings.snr_db, readings.rcs_dbsm)
    return recording, [*notes, *_what_is_absent(recording, source)]


def _sine_variance(truth: Pass, az_el_deg2: np.ndarray) -> np.ndarray:
    """To first order. The tracker takes no correlation between u and v, so that is dropped."""
    az_deg, el_deg = truth._frame.angles_deg(truth.state[:, :3])
    per_az = truth.cosines(az_deg + 90, 0 * el_deg) * np.cos(np.radians(el_deg))[:, None]
    per_el = truth.cosines(az_deg, el_deg + 90)
    return (per_az**2 * az_el_deg2[:, :1] + per_el**2 * az_el_deg2[:, 1:]) * np.radians(1) ** 2


def _what_is_absent(recording: Recording, variance_source: str | None) -> list[str]:
    notes = []
    if np.isnan(recording.z[:, 1:]).all():
        notes.append(
            "The recording has no angles, so no track can be formed: the range error is scored,"
            " and the angle and track metrics are absent."
        )
    echo = {"SNR": recording.snr_db, "RCS": recording.rcs_dbsm}
    if absent := [name for name, values in echo.items() if values is None]:
        notes.append(f"The recording has no {' or '.join(absent)} to score.")
    if variance_source is None:
        notes.append("Both sides get the same nominal variances: Eqs. 16 and 17 at the mean RCS.")
    elif variance_source != "variance":
        notes.append(f"The recording's variances follow from its {variance_source}, by Eq. 17.")
    elif recording.snr_db is None:
        notes.append("Both sides get the recording's own variances.")
    return notes
