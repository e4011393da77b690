"""What a radar measured on one pass, with the truth to hold it against."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from radar_sim._compile.algebra import Array
from radar_sim._errors import ScenarioError
from radar_sim._physics.frames import LocalFrame, az_el_deg
from radar_sim._scenario import Scenario, Site
from radar_sim._sensor import echo
from radar_sim._truth.passes import Pass, checked_times, face_pass
from radar_sim.models import MeasurementModel, PhasedArray
from radar_sim.tracking._protocol import Track

_SAMPLED = ("z", "variance", "snr_db", "rcs_dbsm")
_REFRACTED_HORIZON_DEG = -2.0


@dataclass(frozen=True, eq=False)
class Recording:
    """One pass of plots. A missing sample is NaN, and what the radar does not give is None."""

    truth: Pass
    z: Array
    """(time, channel) of the truth's sensor: for a phased array, range in m, u and v."""
    variance: Array | None = None
    """(time, channel)."""
    snr_db: Array | None = None
    """(time,)."""
    rcs_dbsm: Array | None = None
    """(time,)."""
    notes: tuple[str, ...] = ()
    """How it was read, and what had to be assumed."""
    has_own_orbit: bool = False
    """True if `truth` is only the orbit that fits these very measurements best."""
    sensor: str = ""
    """The file's name for the radar."""
    track: Track | None = None
    """What the radar's own tracker logged, as one run. `replay` then takes it as it is."""
    satellite: str = ""
    """The files' name for the target."""

    def __post_init__(self) -> None:
        n_times = len(self.truth.time)
        for name in _SAMPLED:
            array, is_vector = getattr(self, name), name in ("z", "variance")
            shape = (n_times, len(self.truth.measurement.channels)) if is_vector else (n_times,)
            if array is not None and np.shape(array) != shape:
                raise ScenarioError(f"{name} has shape {np.shape(array)}; it must be {shape}")
        if self.variance is not None and (self.variance <= 0).any():
            raise ScenarioError("every measurement variance must be above 0")


def recorded_pass(
    site: Site,
    time: ArrayLike,
    earth_fixed: ArrayLike,
    epoch: np.datetime64 | None = None,
    *,
    boresight_az_deg: float | None = None,
    boresight_el_deg: float | None = None,
    measurement: MeasurementModel = PhasedArray(),
) -> Pass:
    """A pass from a known trajectory.

    Args:
        site: Where the radar stands.
        time: (time,) in seconds after `epoch`.
        earth_fixed: (time, 6) of position in m and velocity in m/s.
        epoch: UTC, if it is known.
        boresight_az_deg, boresight_el_deg: Of an array. By default it faces the pass.
        measurement: The sensor.

    Returns:
        The truth, for `simulate(along=…)` or a `Recording`.

    Example:
        >>> import radar_sim
        >>> known = radar_sim.find_pass(radar_sim.Scenario())
        >>> dish = radar_sim.models.Dish()
        >>> truth = radar_sim.recorded_pass(
        ...     radar_sim.Site(), known.time, known.earth_fixed, measurement=dish
        ... )
        >>> [channel.name for channel in truth.measurement.channels]
        ['range', 'azimuth', 'elevation']
    """
    time, states = checked_times(time), np.array(earth_fixed, dtype=float)
    if states.shape != (len(time), 6) or not np.isfinite(states).all():
        raise ScenarioError("the truth must hold a finite position and velocity at every time")
    local = LocalFrame.at(site.lat_deg, site.lon_deg, site.height_m)
    frame = face_pass(local, states, measurement.has_face, boresight_az_deg, boresight_el_deg)
    lowest_deg = az_el_deg(frame.local.sight_lines(states))[1].min()
    if lowest_deg < _REFRACTED_HORIZON_DEG:
        raise ScenarioError(
            f"the truth puts the target {-lowest_deg:.0f}° below the horizon of site"
            f" {site.lat_deg:g}°, {site.lon_deg:g}°; check the site, the satellite and the times"
        )
    truth = Pass(time, states, epoch, frame, measurement)
    if measurement.has_face and (truth.state[:, 2] <= 0).any():
        raise ScenarioError("the target passes behind the array; check radar.boresight_*")
    return truth


def has_angles(recording: Recording) -> bool:
    return bool(np.isfinite(recording.z[:, 1:3]).all(axis=1).any())


def with_every_detection(recording: Recording) -> Recording:
    """A pattern for runs that miss on their own: each missed plot is filled from its neighbours."""
    time, missed = recording.truth.time, np.isnan(recording.z).all(axis=1)

    def filled(values: Array | None) -> Array | None:
        if values is None:
            return None
        columns = values.reshape(len(time), -1).copy()
        for column in columns.T:
            if (known := ~np.isnan(column)).any():
                column[missed] = np.interp(time[missed], time[known], column[known])
        return columns.reshape(values.shape)

    arrays: dict[str, Any] = {name: filled(getattr(recording, name)) for name in _SAMPLED}
    return replace(recording, **arrays)


def can_give(recording: Recording, metric: str) -> bool:
    """Whether that metric can be formed from what the recording holds."""
    if metric in ("SNR", "RCS"):
        return (recording.snr_db if metric == "SNR" else recording.rcs_dbsm) is not None
    if metric.startswith(("dz", "sz")):
        return bool(np.isfinite(recording.z[:, int(metric[2:]) - 1]).any())
    if metric == "NIS" and recording.track is not None:
        return bool(np.isfinite(recording.track.nis).any())
    return has_angles(recording)


def unlogged_times(track: Track) -> Array:
    """(time,): where a log merely has no row. Further before or after it, there was no track."""
    rows = np.flatnonzero(np.isfinite(track.state[0, :, 0]))
    step, samples = np.median(np.diff(rows)), np.arange(track.state.shape[1])
    return (
        (samples > rows[0] - max(step, 2)) & (samples < rows[-1] + step) & ~np.isin(samples, rows)
    )


def variance_of(recording: Recording, scenario: Scenario) -> Array:
    """The recording's own variances, or else Eq. 17 at its SNR, its RCS or the mean RCS."""
    variance, snr_db, rcs_dbsm = recording.variance, recording.snr_db, recording.rcs_dbsm
    if variance is None:
        if snr_db is None:
            unit_snr_db = echo.unit_snr_db(scenario.radar, recording.truth)
            mean_dbsm = scenario.target.mean_dbsm
            snr_db = unit_snr_db + (mean_dbsm if rcs_dbsm is None else rcs_dbsm)
        accuracy = echo.accuracy_of(scenario.radar, recording.truth.measurement.channels)
        variance = echo.thermal_variance(snr_db[:, None], accuracy) * recording.truth._noise_gain**2
    return np.where(np.isnan(recording.z), np.nan, variance)


def shared_variance(recording: Recording, scenario: Scenario) -> Array | None:
    """The variances that runs must borrow, unless the recording's follow an echo, as theirs do."""
    from_rcs = recording.rcs_dbsm is not None and recording.variance is None
    return None if recording.snr_db is not None or from_rcs else variance_of(recording, scenario)
