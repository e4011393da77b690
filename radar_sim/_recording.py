"""What a radar measured on one pass, with the truth to hold it against."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from radar_sim._compile.algebra import Array
from radar_sim._errors import ScenarioError
from radar_sim._metrics.table import METRICS
from radar_sim._physics.frames import az_el_deg
from radar_sim._scenario import Scenario, Site
from radar_sim._sensor import echo
from radar_sim._truth.passes import Pass, checked_times, face_pass

_REFRACTED_HORIZON_DEG = -2.0


@dataclass(frozen=True, eq=False)
class Recording:
    """One pass of plots. A missing sample is NaN, and what the radar does not give is None."""

    truth: Pass
    z: Array
    """(time, 3): range in m, u and v."""
    variance: Array | None = None
    """(time, 3)."""
    snr_db: Array | None = None
    """(time,)."""
    rcs_dbsm: Array | None = None
    """(time,)."""

    def __post_init__(self) -> None:
        n = len(self.truth.time)
        for name, shape in {
            "z": (n, 3),
            "variance": (n, 3),
            "snr_db": (n,),
            "rcs_dbsm": (n,),
        }.items():
            array = getattr(self, name)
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
) -> Pass:
    """A pass from (time, 6) Earth-fixed truth, which the array faces unless told otherwise."""
    time, states = checked_times(time), np.array(earth_fixed, dtype=float)
    if states.shape != (len(time), 6) or not np.isfinite(states).all():
        raise ScenarioError("the truth must hold a finite position and velocity at every time")
    frame = face_pass(site, states, boresight_az_deg, boresight_el_deg)
    lowest_deg = az_el_deg(frame.local.sight_lines(states))[1].min()
    if lowest_deg < _REFRACTED_HORIZON_DEG:
        raise ScenarioError(
            f"the truth puts the target {-lowest_deg:.0f}° below the horizon of site"
            f" {site.lat_deg:g}°, {site.lon_deg:g}°; check the site, the satellite and the times"
        )
    truth = Pass(time, states, epoch, frame)
    if (truth.state[:, 2] <= 0).any():
        raise ScenarioError("the target passes behind the array; check radar.boresight_*")
    return truth


def has_angles(recording: Recording) -> bool:
    return bool(np.isfinite(recording.z[:, 1:]).all(axis=1).any())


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

    arrays = {name: filled(values) for name, values in vars(recording).items() if name != "truth"}
    return Recording(recording.truth, **arrays)  # type: ignore[arg-type]


def metrics_of(recording: Recording) -> list[str]:
    """The metrics that can be formed from what the recording holds."""
    names = list(METRICS) if has_angles(recording) else ["dz1", "sz1", "SNR", "RCS"]
    absent = {"SNR": recording.snr_db is None, "RCS": recording.rcs_dbsm is None}
    return [name for name in names if not absent.get(name)]


def variance_of(recording: Recording, scenario: Scenario) -> Array:
    """The recording's own variances, or else Eq. 17 at its SNR, its RCS or the mean RCS."""
    variance, snr_db, rcs_dbsm = recording.variance, recording.snr_db, recording.rcs_dbsm
    if variance is None:
        if snr_db is None:
            unit_snr_db = echo.unit_snr_db(scenario.radar, recording.truth.ruv[:, 0])
            mean_dbsm = echo.mean_rcs_dbsm(scenario.target)
            snr_db = unit_snr_db + (mean_dbsm if rcs_dbsm is None else rcs_dbsm)
        variance = echo.thermal_variance(snr_db[:, None], echo.accuracy_of(scenario.radar))
    return np.where(np.isnan(recording.z), np.nan, variance)


def shared_variance(recording: Recording, scenario: Scenario) -> Array | None:
    """The variances that runs must borrow, unless the recording's follow an echo, as theirs do."""
    from_rcs = recording.rcs_dbsm is not None and recording.variance is None
    return None if recording.snr_db is not None or from_rcs else variance_of(recording, scenario)
