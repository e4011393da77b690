"""The likelihood of one channel's errors on some passes, under the model of `_sensor/environment`.

A Kalman filter carries the coloured noise and its lagged form. At each sample it is split by burst
level and merged again by its moments, which is exact without bursts and close with them. Each lane
tries other values for a pass's own level, sigma and correlation time.

A few slow shapes are left free in each pass: its bias and drift, or what its own orbit has taken
up. The filter whitens them along with the data, which gives the restricted likelihood.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radar_sim._compile.algebra import Array, symmetric
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES
from radar_sim._compile.program import own, program, run, shared
from radar_sim._scenario import ChannelErrors
from radar_sim._sensor.environment import (
    BURST_FACTORS,
    burst_shares,
    coloured_sigma,
    lag_gain,
    thermal_gain,
)

N_SHAPES = 4
_LEVELS = len(BURST_FACTORS)
_UPPER = np.triu_indices(N_SHAPES + 1)
_STATE_SIZE = 2 * (N_SHAPES + 1) + 4 + _LEVELS + len(_UPPER[0])


@dataclass(frozen=True, eq=False)
class Samples:
    """One channel's detections, pass after pass. Most arrays are (sample,)."""

    starts: Array
    """(pass,): the index of each one's first sample."""
    step_s: Array
    """From the sample before, and infinite for a pass's first."""
    error: Array
    shapes: Array
    """(sample, N_SHAPES), with zeros for those that are not needed."""
    reported_sigma: Array
    relative_range: Array
    secant: Array
    rate: Array
    step_variance: Array
    """Of the rounding of the values themselves."""


class Likelihood(NamedTuple):
    by_sample: Array
    """(sample, lane) of its logarithm, as if the shapes were absent."""
    freed: Array
    """(pass, lane): what leaving them free adds to that."""
    coefficients: Array
    """(pass, lane, shape): their best values."""
    covariance: Array


def likelihood(errors: ChannelErrors, samples: Samples, effects: Array) -> Likelihood:
    """`effects` is (pass, 3, lane): the logs of the factors on its level, sigma and tau_s."""
    known = [
        samples.error,
        *samples.shapes.T,
        thermal_gain(errors, samples.relative_range) * samples.reported_sigma,
        coloured_sigma(errors, samples.relative_range, samples.secant),
        (errors.time_step_s * samples.rate) ** 2 / 12,
        samples.step_variance,
        np.minimum(samples.step_s / errors.tau_s, 1e6),
        np.full(len(samples.error), 1 / max(errors.smoothing, 1e-9)),
        np.exp(-samples.step_s / errors.burst_s),
    ]
    shares = np.array([burst_shares(errors.start_odds), burst_shares(errors.burst_odds)])
    by_sample, states = (
        np.empty((len(samples.error), LANES)),
        np.zeros((len(effects), _STATE_SIZE, LANES)),
    )
    ends = np.append(samples.starts[1:], len(samples.error))
    _filter(
        _step(),
        np.column_stack(known),
        shares,
        np.exp(effects),
        samples.starts,
        ends,
        states,
        by_sample,
    )
    products = np.zeros((len(effects), LANES, N_SHAPES + 1, N_SHAPES + 1))
    upper = states[:, -len(_UPPER[0]) :].swapaxes(1, 2)
    products[..., *_UPPER] = products[..., *_UPPER[::-1]] = upper
    pull, normal = products[..., 1:, :1], products[..., 1:, 1:]
    normal = normal + np.eye(N_SHAPES) * (normal == 0)  # a shape that is not needed
    covariance = np.linalg.inv(normal)
    best = covariance @ pull
    freed = ((pull * best).sum(axis=(2, 3)) - np.linalg.slogdet(normal)[1]) / 2
    return Likelihood(by_sample, freed, best[..., 0], covariance)


def _one_sample(sample: Array, shares: Array, factors: Array, state: Array) -> tuple[Array, ...]:
    columns, (white_sigma, sigma, sawtooth, rounding, steps, quickness, burst_kept) = np.split(
        sample, [N_SHAPES + 1]
    )
    x, P, belief, products = np.split(state, np.cumsum([2 * len(columns), 4, _LEVELS]))
    level, sigma_factor, tau_factor = factors
    kept, lag_kept = np.exp(-steps / tau_factor), np.exp(-steps / tau_factor * quickness)
    F, fresh = (
        np.array([[kept, 0.0], [(1 - lag_kept) * kept, lag_kept]]),
        np.array([1.0, 1 - lag_kept]),
    )
    H = np.array([0.0, sigma * sigma_factor * lag_gain(kept, lag_kept)])
    x, P = F @ x.reshape(2, -1), symmetric(F @ P.reshape(2, 2) @ F.T)
    prior = burst_kept * belief + (1 - burst_kept) * shares + 1e-30
    power = (level * BURST_FACTORS) ** 2  # these arrays have an entry for each burst level
    Q = power * (1 - kept**2)
    PH = P @ H + np.outer(Q, fresh * (fresh @ H))
    precision = 1 / (PH @ H + power * white_sigma**2 + level**2 * sawtooth + rounding)
    innovations = columns - H @ x
    square = innovations[0] ** 2
    # Relative to the widest level's, which is never quite ruled out, so that nothing underflows.
    density = np.exp(-square * (precision - precision[-1]) / 2) * np.sqrt(precision / (2 * np.pi))
    evidence = prior @ density
    weights, gains = prior * density / evidence, PH * precision[:, None]
    gain = weights @ gains
    shrink = (gains.T * (weights * (1 / precision - square))) @ gains + np.outer(
        gain, gain
    ) * square
    after = (
        x + np.outer(gain, innovations),
        P + weights @ Q * np.outer(fresh, fresh) - shrink,
        weights,
        products + (weights @ precision) * np.outer(innovations, innovations)[_UPPER],
    )
    return np.concatenate([np.ravel(part) for part in after]), np.log(
        evidence
    ) - square * precision[-1] / 2


@functools.cache
def _step() -> Array:
    return program(_one_sample, shared(N_SHAPES + 8), shared(_LEVELS), own(3), own(_STATE_SIZE))


@kernel
def _filter(
    step: Array,
    known: Array,
    shares: Array,
    factors: Array,
    starts: Array,
    ends: Array,
    states: Array,
    by_sample: Array,
) -> None:
    for i in range(len(starts)):
        for k in range(starts[i], ends[i]):
            inputs = known[k], shares[min(k - starts[i], 1)], factors[i], states[i]
            run(step, inputs + (states[i], by_sample[k]))  # noqa: RUF005
