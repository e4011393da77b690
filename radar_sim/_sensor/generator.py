"""The measurement generator."""

from dataclasses import dataclass

import numpy as np

from radar_sim._compile.algebra import Array, where
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import empty_lanes, from_lanes, to_lanes
from radar_sim._compile.vectorise import across_runs
from radar_sim._scenario import Scenario
from radar_sim._sensor import echo
from radar_sim._sensor.environment import add_environment
from radar_sim._sensor.streams import Source, Streams
from radar_sim._truth.passes import Pass


@dataclass(frozen=True, eq=False)
class Plots:
    """The radar's output for a few runs. A missed detection is NaN throughout."""

    z: Array  # (run, time, 3)
    variance: Array  # (run, time, 3)
    strength: Array  # (run, time, 2): SNR in dB and RCS in dBsm


def generate(
    scenario: Scenario, truth: Pass, streams: Streams, given_variance: Array | None = None
) -> Plots:
    """Draw the plots of up to `LANES` runs. `given_variance`, (time, 3), replaces Eq. 17."""
    radar, n_times, n_runs = scenario.radar, len(truth.time), len(streams.runs)
    rcs = echo.rcs_distribution_dbsm(scenario.target)
    threshold_db = -np.inf if radar.snr_threshold_db is None else float(radar.snr_threshold_db)
    # The RCS comes last in the stream, so a steady target skips it and keeps its thermal noise.
    normals = streams.normals(Source.RECEIVER, 4 if rcs[1] else 3, n_times).transpose(0, 2, 1)
    fading = to_lanes(normals[..., 3] if rcs[1] else np.zeros((n_runs, n_times)))
    z, variance, strength = (empty_lanes(n_times, size) for size in (3, 3, 2))
    unit_snr_db = echo.unit_snr_db(radar, truth.ruv[:, 0])
    _echoes(fading, unit_snr_db, *rcs, threshold_db, echo.accuracy_of(radar), strength, variance)
    if given_variance is not None:
        variance[:] = np.where(np.isnan(variance), np.nan, given_variance[..., None])
    _thermal_noise(truth.ruv, variance, to_lanes(normals[..., :3]), z)
    plots = Plots(*(from_lanes(array, n_runs) for array in (z, variance, strength)))
    add_environment(plots.z, scenario.environment, truth.time, streams)
    return plots


def _one_echo(
    fading: float,
    unit_snr_db: float,
    mean_dbsm: float,
    std_db: float,
    threshold_db: float,
    accuracy: Array,
) -> tuple[Array, Array]:
    rcs_dbsm = mean_dbsm + std_db * fading
    snr_db = unit_snr_db + rcs_dbsm
    strength = where(snr_db >= threshold_db, np.array([snr_db, rcs_dbsm]), np.nan)
    return strength, echo.thermal_variance(strength[0], accuracy)


def _one_plot(true_ruv: Array, variance: Array, normals: Array) -> Array:
    return true_ruv + np.sqrt(variance) * normals


_echo = across_runs(
    _one_echo, fading=(), unit_snr_db=(), mean_dbsm=(), std_db=(), threshold_db=(), accuracy=(2, 3)
)
_plot = across_runs(_one_plot, true_ruv=(3,), variance=(3,), normals=(3,))


@kernel
def _echoes(
    fading: Array,
    unit_snr_db: Array,
    mean_dbsm: float,
    std_db: float,
    threshold_db: float,
    accuracy: Array,
    strength: Array,
    variance: Array,
) -> None:
    for k in range(len(fading)):
        _echo(
            (fading[k], unit_snr_db[k], mean_dbsm, std_db, threshold_db, accuracy),
            (strength[k], variance[k]),
        )


@kernel
def _thermal_noise(true_ruv: Array, variance: Array, normals: Array, z: Array) -> None:
    for k in range(len(z)):
        _plot((true_ruv[k], variance[k], normals[k]), (z[k],))
