"""A pass: the true trajectory at the sample times, as the radar sees it."""

import functools
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from radar_sim._compile.algebra import Array
from radar_sim._errors import ScenarioError
from radar_sim._physics.dynamics import MAX_STEP_S
from radar_sim._physics.earth_rotation import orientation_at
from radar_sim._physics.frames import ArrayFrame, LocalFrame, az_el_deg, direction
from radar_sim._scenario import Orbit, Radar, Scenario, Site
from radar_sim._truth.elements import ElementSet
from radar_sim.models import Gravity, MeasurementModel, MotionModel, PhasedArray, TrackingModel
from radar_sim.models._tracking_model import LONG_BASELINE_S

MIN_SAMPLES = 3  # two start the track
MAX_SAMPLES = 200_000
_SEARCH_S = 2 * 86400.0


@dataclass(frozen=True, eq=False)
class Pass:
    """The truth that every run of an ensemble shares. `find_pass` makes one."""

    time: Array
    """(time,) seconds after `epoch`."""
    earth_fixed: Array
    """(time, 6) position in m and velocity in m/s."""
    epoch: np.datetime64 | None
    """UTC, if known."""
    _frame: ArrayFrame
    measurement: MeasurementModel = PhasedArray()
    """The sensor that sees it."""

    @functools.cached_property
    def state(self) -> Array:
        """(time, 6) in the radar's frame."""
        return self._frame.from_earth_fixed(self.earth_fixed)

    @functools.cached_property
    def z(self) -> Array:
        """(time, channel): the true values of what the sensor measures."""
        if len(self.measurement.channels) == 3:
            return self.ruv
        return np.array([self.measurement.measure(x) for x in self.state])

    @functools.cached_property
    def ruv(self) -> Array:
        """(time, 3) of range in m, u and v; or for a dish, of range, azimuth and elevation."""
        return self._coordinates[:, :3].copy()

    @functools.cached_property
    def geometry(self) -> dict[str, Array]:
        """(time,) of `range_m`, `range_rate_m_s`, `azimuth_deg` and `elevation_deg`.

        `u_rate` and `v_rate` are the two angles' change in a second, and `u_per_elevation` and
        `v_per_elevation` that in a radian of elevation.
        """
        azimuth_deg, elevation_deg = self._frame.angles_deg(self.state[:, :3])
        range_m, range_rate_m_s = self._coordinates[:, [0, 3]].T
        upward = direction(azimuth_deg, elevation_deg + 90) @ self._frame.face.T
        if not self.measurement.has_face:
            upward[:] = 0, 1, 0
        return {
            "range_m": range_m,
            "range_rate_m_s": range_rate_m_s,
            "azimuth_deg": azimuth_deg,
            "elevation_deg": elevation_deg,
            "u_rate": self._coordinates[:, 4],
            "v_rate": self._coordinates[:, 5],
            "u_per_elevation": upward[:, 0],
            "v_per_elevation": upward[:, 1],
        }

    @property
    def site(self) -> Site:
        """Where the radar stands."""
        lat_deg, lon_deg, height_m = self._frame.local.geodetic
        return Site(lat_deg=lat_deg, lon_deg=lon_deg, height_m=height_m)

    @property
    def boresight_deg(self) -> tuple[float, float]:
        """An array's azimuth and elevation."""
        return self._frame.boresight_az_deg, self._frame.boresight_el_deg

    def cosines(self, az_deg: ArrayLike, el_deg: ArrayLike) -> Array:
        """(time, 2) of u and v on this pass's array, from azimuth and elevation."""
        return self._frame.cosines(np.asarray(az_deg), np.asarray(el_deg))

    @functools.cached_property
    def _coordinates(self) -> Array:
        return np.array([self.measurement.coordinates(x) for x in self.state])

    @functools.cached_property
    def _rates(self) -> Array:
        """(time, channel): how fast z changes."""
        further = np.gradient(self.z[:, 3:], self.time, axis=0)
        return np.hstack([self._coordinates[:, 3:], further])

    @functools.cached_property
    def _noise_gain(self) -> Array:
        return np.array([self.measurement.noise_gain(x) for x in self.state])

    @functools.cached_property
    def _secant(self) -> Array:
        return 1 / np.cos(np.radians(self.geometry["elevation_deg"]))

    @functools.cached_property
    def _transitions(self) -> Array:
        """(time, 6, 6): how the state in the radar's frame follows the first Earth-fixed one."""
        from radar_sim._truth.arc import with_sensitivity

        to_radar = np.kron(np.eye(2), self._frame.axes)
        return to_radar @ with_sensitivity(self.earth_fixed[0], self.time)[1]

    @functools.cached_property
    def _sensitivities(self) -> tuple[Array, Array]:
        """(time, channel, 6) and (time, 6, 6): how z and the coordinates follow that state."""
        model = self.measurement
        H, J = ([f(x) for x in self.state] for f in (model.jacobian, model.coordinates_jacobian))
        return H @ self._transitions, J @ self._transitions

    def _seen_by(self, measurement: MeasurementModel) -> "Pass":
        if measurement == self.measurement:
            return self
        frame = self._frame
        if measurement.has_face != self.measurement.has_face:
            frame = face_pass(frame.local, self.earth_fixed, measurement.has_face, None, None)
        return replace(self, _frame=frame, measurement=measurement)

    def _tracking_model(self, motion: MotionModel = Gravity()) -> TrackingModel:
        has_long_gaps = bool(np.diff(self.time).max() > LONG_BASELINE_S)
        return TrackingModel(self._frame.earth, self.measurement, motion, has_long_gaps)


def find_pass(scenario: Scenario, time: ArrayLike | None = None) -> Pass:
    """Find the pass that a scenario tracks.

    Args:
        scenario: Its site, orbit and radar decide the pass.
        time: Seconds into the pass at which to sample it. By default, at the radar's own rate.

    Returns:
        The truth, for `simulate(along=…)`.

    Example:
        >>> import radar_sim
        >>> truth = radar_sim.find_pass(radar_sim.Scenario(), [0, 1, 5])
        >>> (truth.geometry["range_m"] / 1e3).round().tolist()
        [2615.0, 2609.0, 2584.0]
    """
    where = scenario.site, scenario.orbit, scenario.radar, scenario.sensor
    return _regular_pass(*where) if time is None else _sample(*where, checked_times(time))


def checked_times(time: ArrayLike) -> Array:
    time = np.array(time, dtype=float)
    if time.ndim != 1 or not np.isfinite(time).all() or (np.diff(time) <= 0).any():
        raise ScenarioError("time must be a list of finite, strictly increasing seconds")
    _check_length(len(time))
    if time[-1] - time[0] > _SEARCH_S:
        raise ScenarioError(f"the times span {time[-1] - time[0]:.4g} s, more than two days")
    return time


def face_pass(
    local: LocalFrame,
    earth_fixed: Array,
    has_face: bool,
    az_deg: float | None,
    el_deg: float | None,
    tie: float = 0.0,
) -> ArrayFrame:
    """The radar's frame. A boresight angle that is None is aimed at the pass.

    The aim meets exact ties between the pass's two ends. `tie` keeps rounding from settling them.
    """
    if not has_face:
        return ArrayFrame(local, 180.0, 90.0)  # which is east, north and up
    if az_deg is None or el_deg is None:
        sight = local.sight_lines(earth_fixed)
        centre = sight[0]
        for n in range(2, 100):  # Bădoiu and Clarkson's walk to the centre of the smallest cone
            cosines = sight @ centre
            centre = centre + (sight[np.argmax(cosines <= cosines.min() + tie)] - centre) / n
        aim_az_deg, aim_el_deg = az_el_deg(centre)
        az_deg = float(aim_az_deg) if az_deg is None else az_deg
        el_deg = float(aim_el_deg) if el_deg is None else el_deg
    return ArrayFrame(local, az_deg, el_deg)


def _check_length(n_samples: float) -> None:
    if not MIN_SAMPLES <= n_samples <= MAX_SAMPLES:
        raise ScenarioError(
            f"the pass has {n_samples:,.0f} samples; it needs {MIN_SAMPLES} to {MAX_SAMPLES:,}"
        )


@functools.lru_cache(maxsize=16)
def _regular_pass(site: Site, orbit: Orbit, radar: Radar, sensor: MeasurementModel) -> Pass:
    _, visible_s, _ = _search(site, orbit, radar, sensor.has_face)
    n_samples = np.ceil(min(visible_s, orbit.duration_s) / radar.update_interval_s - 1e-9)
    _check_length(n_samples)
    return _sample(site, orbit, radar, sensor, np.arange(n_samples) * radar.update_interval_s)


def _sample(site: Site, orbit: Orbit, radar: Radar, sensor: MeasurementModel, time: Array) -> Pass:
    start_s, visible_s, frame = _search(site, orbit, radar, sensor.has_face)
    if time[0] < 0 or time[-1] > visible_s:
        raise ScenarioError(f"time must lie within the pass, from 0 to {visible_s:g} s")
    epoch = _elements(orbit).epoch + np.timedelta64(round(start_s * 1e6), "us")
    return Pass(time, _trajectory(orbit, start_s + time), epoch, frame, sensor)


def _elements(orbit: Orbit) -> ElementSet:
    return ElementSet.from_lines(orbit.line1, orbit.line2, "orbit")


def _trajectory(orbit: Orbit, since_epoch_s: Array) -> Array:
    elements, ut1_minus_utc_s = _elements(orbit), orbit.ut1_minus_utc_s
    if orbit.model == "sgp4":
        if ut1_minus_utc_s is None:  # as for a recording that has this element set as its truth
            middle = elements.epoch + np.timedelta64(int(np.median(since_epoch_s)), "s")
            ut1_minus_utc_s = orientation_at(middle).ut1_ahead_s(elements.epoch)
        return elements.earth_fixed(elements.epoch, since_epoch_s, ut1_minus_utc_s)
    from radar_sim._truth.propagation import propagate

    start = elements.earth_fixed(elements.epoch, np.zeros(1), ut1_minus_utc_s or 0.0)
    return propagate(start, since_epoch_s)[0]


@functools.lru_cache(maxsize=16)
def _search(
    site: Site, orbit: Orbit, radar: Radar, has_face: bool
) -> tuple[float, float, ArrayFrame]:
    """The pass's start after the epoch, its time in view, and the array's frame."""
    # Passes start on whole seconds of UTC, so that exported times are round.
    to_whole_s = -_elements(orbit).epoch.astype(np.int64) % 10**6 / 1e6
    grid_s = to_whole_s + round(orbit.search_from_s) + np.arange(0, _SEARCH_S, MAX_STEP_S)
    states = _trajectory(orbit, grid_s)
    local = LocalFrame.at(site.lat_deg, site.lon_deg, site.height_m)
    sight = local.sight_lines(states)
    risen = _stretches(az_el_deg(sight)[1] >= radar.min_elevation_deg)
    if not risen:
        raise ScenarioError(
            f"the satellite never rises {radar.min_elevation_deg:g}° above site"
            f" {site.lat_deg:g}°, {site.lon_deg:g}° in the two days searched"
        )
    candidates = []
    tie = 1e-12 if orbit.model == "j2" else 0.0  # whose last bits depend on the processor
    for indices in risen:
        tracked = states[_middle(indices, orbit.duration_s)]
        aim_deg = radar.boresight_az_deg, radar.boresight_el_deg
        frame = face_pass(local, tracked, has_face, *aim_deg, tie)
        in_view = sight[indices] @ frame.face[2] >= np.cos(np.radians(radar.field_of_view_deg))
        for part in _stretches(in_view | (not has_face)):
            start_s, end_s = grid_s[_middle(indices[part], orbit.duration_s)[[0, -1]]]
            candidates.append((float(start_s), float(round(end_s - start_s)), frame))
    if not candidates:
        raise ScenarioError(
            "the satellite rises but never enters the field of view in the two days searched;"
            " check radar.boresight_az_deg, boresight_el_deg and field_of_view_deg"
        )
    return max(candidates, key=lambda candidate: min(candidate[1], orbit.duration_s))


def _middle(indices: Array, duration_s: float) -> Array:
    """The central part of a stretch of the search grid that just covers the duration."""
    length = int(np.ceil(duration_s / MAX_STEP_S)) + 1
    return indices[max(0, (len(indices) - length) // 2) :][:length]


def _stretches(flags: Array) -> list[Array]:
    """The indices of each unbroken stretch of true flags."""
    indices = np.flatnonzero(flags)
    return np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1) if len(indices) else []
