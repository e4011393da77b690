"""The measurement generator."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radar_sim._compile.algebra import Array, present, where
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES, empty_lanes
from radar_sim._compile.vectorise import across_runs
from radar_sim._recording import Recording, shared_variance
from radar_sim._scenario import Scenario
from radar_sim._sensor import echo
from radar_sim._sensor.environment import draw_errors, is_random
from radar_sim._sensor.streams import Source, Streams
from radar_sim._truth.passes import Pass

Constants = tuple[Array, Array, Array, Array, float, Array]


class Plots(NamedTuple):
    """The radar's output for a group of runs. A missed detection is NaN throughout."""

    z: Array  # (time, 3, lane)
    variance: Array  # (time, 3, lane)
    strength: Array  # (time, 2, lane): SNR in dB and RCS in dBsm


class Sensor:
    """A scenario's radar on one pass, or on a recording's, whose gaps it shares."""

    def __init__(self, scenario: Scenario, truth: Pass, recording: Recording | None = None):
        radar = scenario.radar
        self._scenario, self._truth = scenario, truth
        self._gaps = np.isnan(recording.z) if recording else None
        given_variance = shared_variance(recording, scenario) if recording else None
        self.constants: Constants = (
            truth.ruv,
            echo.unit_snr_db(radar, truth.ruv[:, 0]),
            np.zeros_like(truth.ruv) if given_variance is None else given_variance.copy(order="C"),
            np.array(echo.rcs_distribution_dbsm(scenario.target)),
            -np.inf if radar.snr_threshold_db is None else float(radar.snr_threshold_db),
            echo.accuracy_of(radar),
        )

    def disturbances(self, groups: Sequence[Streams]) -> Array:
        """(group, time, 2, 3, lane): the gain on the thermal noise, and what is added to it.

        A recording's gaps are NaN. If all groups would be the same, there is only one.
        """
        groups = groups if is_random(self._scenario.environment) else groups[:1]
        errors = np.empty((len(groups), len(self._truth.time), 2, 3, LANES))
        for group_errors, streams in zip(errors, groups, strict=True):
            draw_errors(self._scenario, self._truth, streams, group_errors)
        if self._gaps is not None:
            errors[:, :, 1][:, self._gaps] = np.nan
        return errors

    def workspace(self) -> tuple[Array, Plots]:
        """Room for one group's normal numbers and plots."""
        n = len(self._truth.time)
        normals, *plots = empty_lanes((4 * n,), (n, 3), (n, 3), (n, 2))
        return normals, Plots(*plots)

    def plots(self, streams: Streams) -> Plots:
        normals, plots = self.workspace()
        disturbance = self.disturbances([streams])[0]
        detect_group(streams.of(Source.RECEIVER), self.constants, disturbance, normals, plots)
        return plots


def _detect(
    thermal: Array,
    fading: float,
    disturbance: Array,
    true_ruv: Array,
    unit_snr_db: float,
    given_variance: Array,
    rcs_distribution_dbsm: Array,
    threshold_db: float,
    accuracy: Array,
) -> tuple[Array, ...]:
    """One plot, from standard normal numbers. A `given_variance` of 0 means that none is given."""
    rcs_dbsm = rcs_distribution_dbsm[0] + rcs_distribution_dbsm[1] * fading
    snr_db = unit_snr_db + rcs_dbsm
    variance = where(
        given_variance[0] <= 0, echo.thermal_variance(snr_db, accuracy), given_variance
    )
    gain, added = disturbance
    z = true_ruv + np.sqrt(variance) * thermal * gain + added
    detected = snr_db >= threshold_db
    variance = np.array([where(present(z[i : i + 1]), variance[i], np.nan) for i in range(3)])
    plot = z, variance, np.array([snr_db, rcs_dbsm])
    return tuple(where(detected, part, np.nan) for part in plot)


_detect_lanes = across_runs(
    _detect,
    thermal=(3,),
    fading=(),
    disturbance=(2, 3),
    true_ruv=(3,),
    unit_snr_db=(),
    given_variance=(3,),
    rcs_distribution_dbsm=(2,),
    threshold_db=(),
    accuracy=(2, 3),
)


@kernel
def detect_group(
    random: np.random.Generator,
    constants: Constants,
    disturbance: Array,
    normals: Array,
    plots: Plots,
) -> None:
    true_ruv, unit_snr_db, given_variance, rcs_dbsm, threshold_db, accuracy = constants
    n_times = len(true_ruv)
    # The RCS comes last in the stream, so a steady target skips it and keeps its thermal noise.
    n_drawn = (4 if rcs_dbsm[1] else 3) * n_times
    for row in range(n_drawn):
        for lane in range(LANES):
            normals[row, lane] = random.standard_normal()
    for k in range(n_times):
        drawn = normals[3 * k : 3 * k + 3], normals[n_drawn - n_times + k], disturbance[k]
        known = true_ruv[k], unit_snr_db[k], given_variance[k], rcs_dbsm, threshold_db, accuracy
        _detect_lanes(drawn + known, (plots.z[k], plots.variance[k], plots.strength[k]))
