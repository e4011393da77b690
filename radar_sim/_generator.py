"""The measurement generator.

A plot is a row of z, its variances, SNR in dB and RCS in dBsm. A missed one is NaN throughout.
"""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES, empty_lanes
from radar_sim._compile.program import own, program, run, shared
from radar_sim._echo_log import EchoLog, rounded
from radar_sim._recording import Recording, shared_variance
from radar_sim._scenario import Scenario
from radar_sim._sensor import echo, fluctuation
from radar_sim._sensor.environment import ErrorSource, is_random
from radar_sim._sensor.normals import fill_normal
from radar_sim._sensor.propagation import apparent_z
from radar_sim._sensor.streams import Source, Streams
from radar_sim._truth.passes import Pass
from radar_sim.models import Channel

_LOCATING = 3  # the channels whose thermal noise comes from the receiver's one stream


class Detection(NamedTuple):
    """What `detect_group` needs that is the same for every run."""

    program: Array
    by_time: Array
    """(time, 3 × channel + 1): z without noise, noise gains, given variances, and 1 m²'s SNR."""
    settings: Array
    """The RCS's mean and spread in dB, the threshold, the range step, and A and B of Eq. 17."""


class Sensor:
    """A scenario's radar on one pass, or on a recording's, whose gaps it shares."""

    def __init__(
        self,
        scenario: Scenario,
        truth: Pass,
        recording: Recording | None = None,
        log: EchoLog = EchoLog(),
    ):
        radar, channels = scenario.radar, truth.measurement.channels
        self._scenario, self._truth = scenario, truth
        self._gaps = np.isnan(recording.z) if recording else None
        given = shared_variance(recording, scenario) if recording else None
        given = np.zeros_like(truth.z) if given is None else given
        known = (
            apparent_z(scenario, truth),
            truth._noise_gain,
            given,
            echo.unit_snr_db(radar, truth),
        )
        is_plain = fluctuation.is_plain(scenario.target)
        settings = [
            *(echo.rcs_distribution_dbsm(scenario.target) if is_plain else (0.0, 0.0)),
            -np.inf if radar.snr_threshold_db is None else radar.snr_threshold_db,
            radar.range_step_m,
            *echo.accuracy_of(radar, channels).flat,
        ]
        self.detection = Detection(
            _program(channels, log), np.column_stack(known), np.array(settings)
        )
        self._errors = [ErrorSource(scenario, truth, index) for index in range(len(channels))]
        self._is_random = is_random(scenario.environment) or not is_plain
        self._is_random |= len(channels) > _LOCATING or radar.false_alarm_probability is not None

    def blank_disturbances(self, n_groups: int) -> Array:
        """(group, row, time, lane), for what is drawn outside the kernel.

        The rows are each channel's gain on its thermal noise, then what is added to each, an RCS
        in dB, a threshold in dB, and normal numbers for the channels beyond the third. If all
        groups would be the same, there is only one.
        """
        n_times, size = self._truth.z.shape
        blank = np.zeros((n_groups if self._is_random else 1, 3 * size - 1, n_times, LANES))
        blank[:, 2 * size + 1] = -np.inf
        return blank

    def disturb(self, groups: Sequence[Streams], drawn: Array) -> None:
        """Draw into the first of those, for each of these groups. A recording's gaps are NaN."""
        scenario, time, size = self._scenario, self._truth.time, self._truth.z.shape[1]
        for rows, streams in zip(drawn, groups, strict=False):
            for channel, source in enumerate(self._errors):
                source.draw(streams, rows[channel], rows[size + channel])
            if not fluctuation.is_plain(scenario.target):
                rows[2 * size] = fluctuation.draw_rcs_dbsm(scenario, time, streams)
            if scenario.radar.false_alarm_probability is not None:
                thresholds_db = fluctuation.draw_thresholds_db(scenario.radar, len(time), streams)
                rows[2 * size + 1] = thresholds_db
            for channel in range(_LOCATING, size):
                words = streams.words(Source.RECEIVER, channel)
                fill_normal(words, rows[2 * size + channel - 1].ravel())
            if self._gaps is not None:
                rows[size : 2 * size][self._gaps.T] = np.nan

    def workspace(self) -> list[Array]:
        """Room for one group's normal numbers with a sample's disturbances, and for its plots."""
        n_times, size = self._truth.z.shape
        return empty_lanes((4 * n_times + 3 * size - 1,), (n_times, 2 * size + 2))

    def plots(self, streams: Streams) -> Array:
        """(time, row, lane)."""
        normals, plots = self.workspace()
        drawn = self.blank_disturbances(1)
        self.disturb([streams], drawn)
        detect_group(streams.words(Source.RECEIVER), self.detection, drawn[0], normals, plots)
        return plots


def _detect(
    channels: tuple[Channel, ...],
    log: EchoLog,
    thermal: Array,
    fading: float,
    disturbance: Array,
    known: Array,
    settings: Array,
) -> tuple[Array]:
    """One plot, from standard normal numbers. A given variance of 0 means that none is given."""
    size = len(channels)
    true_z, noise_gain, given, (unit_snr_db,) = np.split(known, [size, 2 * size, 3 * size])
    gain, added, (drawn_db, chance_db, *further) = np.split(disturbance, [size, 2 * size])
    mean_dbsm, spread_db, threshold_db, step_m = settings[:4]
    rcs_dbsm = mean_dbsm + spread_db * fading + drawn_db
    snr_db = unit_snr_db + rcs_dbsm
    logged = [rounded(snr_db, log.snr_step_db), rounded(rcs_dbsm, log.rcs_step_db)]
    reported_db = {None: snr_db, "SNR": logged[0], "RCS": unit_snr_db + logged[1]}
    real, reported = (
        echo.thermal_variance(level_db, settings[4:].reshape(2, size)) * noise_gain**2
        for level_db in (snr_db, reported_db[log.variance_from])
    )
    variance = np.where(given <= 0, reported, given)
    if not log.echo_is_hidden:
        real = np.where(given <= 0, real, given)
    z = true_z + np.sqrt(real) * np.array([*thermal, *further]) * gain + added
    z[0] = np.where(step_m > 0, np.rint(z[0] / step_m) * step_m, z[0])
    for index, channel in enumerate(channels):
        if channel.period:
            z[index] = z[index] % channel.period
    plot = np.concatenate([z, np.where(np.isnan(z), math.nan, variance), logged])
    return (np.where((snr_db >= threshold_db) & (snr_db >= chance_db), plot, math.nan),)


@functools.cache
def _program(channels: tuple[Channel, ...], log: EchoLog) -> Array:
    size = len(channels)
    inputs = own(_LOCATING), own(), own(3 * size - 1), shared(3 * size + 1), shared(4 + 2 * size)
    return program(functools.partial(_detect, channels, log), *inputs)


@kernel
def detect_group(
    words: Array, detection: Detection, drawn: Array, normals: Array, plots: Array
) -> None:
    n_times = len(plots)
    # The RCS comes last in the stream, so a steady target skips it and keeps its thermal noise.
    n_drawn = (4 if detection.settings[1] else 3) * n_times
    fill_normal(words, normals[:n_drawn].reshape(n_drawn * LANES))
    disturbance = normals[4 * n_times :]
    for k in range(n_times):
        for row in range(len(drawn)):
            for lane in range(LANES):
                disturbance[row, lane] = drawn[row, k, lane]
        thermal, fading = normals[3 * k : 3 * k + 3], normals[n_drawn - n_times + k]
        known, settings = detection.by_time[k], detection.settings
        run(detection.program, (thermal, fading, disturbance, known, settings, plots[k]))
