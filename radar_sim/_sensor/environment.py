"""Errors that the tracker is not told of."""

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.jit import kernel
from radar_sim._scenario import Environment
from radar_sim._sensor.streams import Source, Streams

_SOURCES = Source.RANGE_ENVIRONMENT, Source.U_ENVIRONMENT, Source.V_ENVIRONMENT


def is_random(environment: Environment) -> bool:
    return any(noise.sigma for noise in (environment.range, environment.u, environment.v))


def add_environment(z: Array, environment: Environment, time: Array, streams: Streams) -> None:
    """Add each channel's bias and coloured noise to `z`, which is (time, 3, lane)."""
    channels = environment.range, environment.u, environment.v
    for index, (noise, source) in enumerate(zip(channels, _SOURCES, strict=True)):
        if noise.mean:
            z[:, index] += noise.mean
        if noise.sigma:
            normals = streams.normals(source, len(time))
            z[:, index] += noise.sigma * gauss_markov(normals, time, noise.tau_s)


def gauss_markov(normals: Array, time: Array, tau_s: float) -> Array:
    """Colour (time, run) normal numbers in place, to unit variance and correlation e^(−Δt/τ).

    The recursion is exact for any step, and starts from the stationary distribution.
    """
    decay = np.diff(time, prepend=-np.inf) / tau_s
    _recurse(normals, np.exp(-decay), np.sqrt(-np.expm1(-2 * decay)))
    return normals


@kernel
def _recurse(series: Array, kept: Array, fresh: Array) -> None:
    for k in range(1, len(series)):
        for run in range(series.shape[1]):
            series[k, run] = kept[k] * series[k - 1, run] + fresh[k] * series[k, run]
