"""The loop over time around `ekf.predict` and `ekf.update`, for eight runs at once."""

import functools

import numpy as np

from radar_sim._compile.algebra import Array, present, symmetric, where
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES, empty_lanes, from_lanes, to_lanes
from radar_sim._compile.vectorise import across_runs
from radar_sim._physics.dynamics import cut_into_steps
from radar_sim._physics.ruv import position_of
from radar_sim._tracking import ekf
from radar_sim._tracking.initialisation import allow_for_curvature, two_point_start
from radar_sim._tracking.model import TrackingModel
from radar_sim._tracking.protocol import Measurements, Track

Constants = tuple[Array, Array, Array, Array, float, float, float, bool]


def constants_of(settings: ekf.EKF, time: Array, model: TrackingModel) -> Constants:
    """What `filter_group` needs that is the same for every run."""
    time, model = np.array(time, dtype=float), settings._model(model)
    step_counts, step_s = cut_into_steps(np.diff(time, prepend=time[0]))
    tuning = float(settings.process_noise), float(settings.variance_scale), settings.second_order
    return time, step_counts, step_s, model._earth, model._j2, *tuning


def workspace(n_times: int) -> tuple[Array, ...]:
    """Room for one group's states, covariances and NIS, and for its first plots."""
    return tuple(empty_lanes((n_times, 6), (n_times, 6, 6), (n_times,), (7,)))


def run_filter(settings: ekf.EKF, measurements: Measurements) -> Track:
    constants = constants_of(settings, measurements.time, measurements.model)
    track, work = Track.empty(measurements), workspace(len(measurements.time))
    for first in range(0, len(measurements.z), LANES):
        runs = slice(first, first + LANES)
        z, variance = measurements.z[runs], measurements.variance[runs]
        filter_group(constants, to_lanes(z), to_lanes(variance), work)
        for by_run, by_lane in zip((track.state, track.covariance, track.nis), work, strict=False):
            by_run[runs] = from_lanes(by_lane, slice(len(z)))
    return track


def _predict_from_upper(x: Array, P: Array, **rest: float) -> tuple[Array, Array]:
    return ekf.predict(x, symmetric(P), **rest)  # type: ignore[arg-type]


def _update_or_coast(
    x: Array, P: Array, z: Array, variance: Array, scale: float, second_order: bool
) -> tuple[Array, Array, float]:
    P = symmetric(P)
    new_x, new_P, nis = ekf.update(x, P, z, scale * variance, second_order)
    return where(present(z), new_x, x), symmetric(where(present(z), new_P, P)), nis


def _start_if_ready(
    x: Array,
    P: Array,
    first_plot: Array,
    t: float,
    z: Array,
    variance: Array,
    scale: float,
    earth: Array,
    j2: float,
    second_order: float,
) -> tuple[Array, Array, Array]:
    """Hold a run's first plot (time, z, variance) until its second one starts the track.

    A time of NaN means that none is held yet, and infinity that the track has started.
    """
    t1, z1, variance1 = first_plot[0], first_plot[1:4], first_plot[4:]
    plot = np.array([z, scale * variance])
    z, variance = where(second_order > 0, np.array(allow_for_curvature(*plot)), plot)
    usable = present(position_of(z))
    starts = usable & (t1 < t)
    new_x, new_P = two_point_start(z1, variance1, z, variance, t - t1, earth, j2)
    this_plot = where(usable, np.concatenate([[t], z, variance]), np.nan)
    held = where(present(first_plot), first_plot, this_plot)
    return where(starts, new_x, x), where(starts, new_P, P), where(starts, np.inf, held)


_STATE = {"x": (6,), "P": (6, 6)}
_PLOT = {"z": (3,), "variance": (3,), "scale": ()}
_predict = across_runs(_predict_from_upper, **_STATE, dt=(), earth=(2, 3), j2=(), process_noise=())
_start = across_runs(
    _start_if_ready, **_STATE, first_plot=(7,), t=(), **_PLOT, earth=(2, 3), j2=(), second_order=()
)
_update, _update_second_order = (
    across_runs(functools.partial(_update_or_coast, second_order=flag), **_STATE, **_PLOT)
    for flag in (False, True)
)


@kernel
def filter_group(constants: Constants, z: Array, variance: Array, work: tuple[Array, ...]) -> None:
    time, step_counts, step_s, earth, j2, process_noise, scale, second_order = constants
    state, covariance, nis, first_plot = work
    x, P = state[0], covariance[0]
    x[:] = P[:] = first_plot[:] = np.nan  # no track yet; predict and update carry NaN along
    waiting = True
    for k in range(len(time)):
        for _ in range(step_counts[k]):
            _predict((x, P, step_s[k], earth, j2, process_noise), (state[k], covariance[k]))
            x, P = state[k], covariance[k]
        if second_order:
            _update_second_order((x, P, z[k], variance[k], scale), (x, P, nis[k]))
        else:
            _update((x, P, z[k], variance[k], scale), (x, P, nis[k]))
        if waiting:
            flag = 1.0 if second_order else 0.0
            _start(
                (x, P, first_plot, time[k], z[k], variance[k], scale, earth, j2, flag),
                (x, P, first_plot),
            )
            waiting = False
            for lane in range(LANES):
                waiting |= first_plot[0, lane] != np.inf
