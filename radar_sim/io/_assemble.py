"""Puts a file's readings into the sensor's own channels, as the tracker takes them."""

from dataclasses import replace

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._physics.frames import ArrayFrame, LocalFrame, direction
from radar_sim._recording import Recording, recorded_pass, variance_of
from radar_sim._scenario import Radar, Scenario
from radar_sim._truth.passes import MIN_SAMPLES, Pass
from radar_sim.io._readings import Readings


def _boresight_deg(readings: Readings, radar: Radar) -> tuple[float | None, float | None]:
    """The config's, or else the file's."""
    keyed = radar.boresight_az_deg, radar.boresight_el_deg
    az_deg, el_deg = (
        filed if key is None else key
        for key, filed in zip(keyed, readings.boresight_deg, strict=True)
    )
    Radar(boresight_az_deg=az_deg, boresight_el_deg=el_deg)  # checks the file's values
    return az_deg, el_deg


def files_array(readings: Readings, scenario: Scenario) -> ArrayFrame:
    """The face on which the file's sines are given. If it has none, any will do."""
    az_deg, el_deg = _boresight_deg(readings, scenario.radar)
    has_uv_sigmas = readings.variance is not None and readings.variance_axes == "uv"
    needs_face = readings.sines or (
        has_uv_sigmas and readings.angles is not None and not scenario.sensor.has_face
    )
    if needs_face and None in (az_deg, el_deg):
        raise ScenarioError(
            f"{readings.path}: u and v mean nothing without a boresight; give"
            " boresight_az_deg and boresight_el_deg, as columns or as keys under radar"
        )
    site = scenario.site
    return ArrayFrame(
        LocalFrame.at(site.lat_deg, site.lon_deg, site.height_m), az_deg or 0, el_deg or 0
    )


def aimed_pass(
    readings: Readings, states: np.ndarray, scenario: Scenario
) -> tuple[Pass, list[str]]:
    """The pass, and notes. An array without a boresight faces it."""
    az_deg, el_deg = _boresight_deg(readings, scenario.radar)
    truth = recorded_pass(
        scenario.site,
        readings.time_s,
        states,
        readings.epoch,
        boresight_az_deg=az_deg,
        boresight_el_deg=el_deg,
        measurement=scenario.sensor,
    )
    if readings.angles is None or not scenario.sensor.has_face:
        return truth, []
    how = "was aimed at the pass," if None in (az_deg, el_deg) else "faces"
    return truth, [
        "The array {} azimuth {:.2f}°, elevation {:.2f}°.".format(how, *truth.boresight_deg)
    ]


def require_detections(readings: Readings) -> None:
    if (count := np.isfinite(readings.range_m).sum()) < MIN_SAMPLES:
        raise ScenarioError(f"{readings.path}: holds {count} ranges; a pass needs {MIN_SAMPLES}")


def recording_of(
    readings: Readings, truth: Pass, array: ArrayFrame, scenario: Scenario
) -> Recording:
    z, notes = np.full(truth.z.shape, np.nan), []
    z[:, 0], z[:, 1:3] = readings.range_m, _angle_channels(readings, truth, array)
    if scenario.radar.doppler:
        if readings.rate_m_s is None:
            raise ScenarioError(
                f"{readings.path}: radar.doppler=true needs range rates: a column range_rate, or"
                " DOPPLER_INSTANTANEOUS in a TDM"
            )
        z[:, -1] = readings.rate_m_s
    recording, variance = Recording(truth, z, None, readings.snr_db, readings.rcs_dbsm), None
    if readings.variance is not None:
        variance = variance_of(recording, scenario)
        variance[:, 0], variance[:, 1:3] = (
            readings.variance[:, 0],
            _angle_variance(readings, truth, array),
        )
        if scenario.radar.doppler and readings.rate_variance is None:
            notes.append("The range rate has no sigma of its own, and gets that of Eq. 17.")
        elif scenario.radar.doppler:
            variance[:, -1] = readings.rate_variance
    # The first of these that the file has sets the variances. A sample cannot do without.
    sources = {"variance": variance, "SNR": readings.snr_db, "RCS": readings.rcs_dbsm}
    source, values = next((item for item in sources.items() if item[1] is not None), (None, None))
    if values is not None:
        lacking = np.isnan(values.reshape(len(z), -1)) & ~np.isnan(z)
        z[lacking] = np.nan
        if count := lacking.any(axis=1).sum():
            notes.append(f"{count} samples have no {source}, and count as missed detections.")
            if np.isfinite(z[:, 0]).sum() < MIN_SAMPLES:
                raise ScenarioError(
                    f"{readings.path}: too few of the ranges come with their {source}"
                )
    return replace(
        recording, variance=variance, notes=(*notes, *_what_is_absent(recording, source))
    )


def _is_in_sines(truth: Pass) -> bool:
    return [channel.unit for channel in truth.measurement.channels[1:3]] == ["sin", "sin"]


def _angle_channels(readings: Readings, truth: Pass, array: ArrayFrame) -> np.ndarray | float:
    if (angles := readings.angles) is None:
        return np.nan
    if _is_in_sines(truth):
        return angles if readings.sines else truth.cosines(*angles.T)
    seen = array.directions(angles) if readings.sines else direction(*angles.T)
    positions = truth.z[:, :1] * seen @ truth._frame.face.T
    return np.array([truth.measurement.locate(position)[1:] for position in positions])


def _angle_variance(readings: Readings, truth: Pass, array: ArrayFrame) -> np.ndarray:
    """To first order. The tracker takes no correlation between the angles, so that is dropped."""
    assert readings.variance is not None
    if readings.variance_axes == "uv" and _is_in_sines(truth):
        return readings.variance[:, 1:]
    az_deg, el_deg = truth.geometry["azimuth_deg"], truth.geometry["elevation_deg"]
    # (time, axis, 3): how the line of sight moves with each of the file's axes.
    moves = np.stack([direction(az_deg + 90, 0 * el_deg), direction(az_deg, el_deg + 90)], axis=1)
    if readings.variance_axes == "azel":
        moves[:, 0] *= np.cos(np.radians(el_deg))[:, None]
        moves *= np.radians(1)
    elif readings.variance_axes == "uv":
        on_face = direction(az_deg, el_deg) @ array.face.T
        moves = array.face[:2] - (on_face[:, :2] / on_face[:, 2:])[..., None] * array.face[2]
    slopes = np.array([truth.measurement.gradient(x[:3])[1:] for x in truth.state])
    gains = truth.z[:, :1, None] * slopes @ truth._frame.face @ moves.swapaxes(1, 2)
    return np.einsum("tca,ta->tc", gains**2, readings.variance[:, 1:])


def _what_is_absent(recording: Recording, variance_source: str | None) -> list[str]:
    notes = []
    if np.isnan(recording.z[:, 1:3]).all():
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
