"""The likelihood of one pass's errors on one channel, under the model of `environment.py`.

A Kalman filter carries the coloured noise, the bias and the drift. At each sample it is split by
burst level and merged again by its moments, which is exact without bursts and close with them.
The pass's level and correlation time are integrated out on a lattice, a lane for each node.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from radar_sim._compile.algebra import Array, present, symmetric, where
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES
from radar_sim._compile.vectorise import across_runs
from radar_sim._scenario import ChannelErrors
from radar_sim._sensor.environment import BURST_FACTORS, burst_shares, carried_over, from_mid_pass

_NODES, _STRIDE = 32, 13  # a Fibonacci-like lattice: even in each axis, and in the plane
_LEVELS = ndtri((np.arange(_NODES) + 0.5) / _NODES)
_MEMORIES = _LEVELS[(np.arange(_NODES) * _STRIDE + _STRIDE // 2) % _NODES]
_LEVEL_COUNT = len(BURST_FACTORS)


@dataclass(frozen=True, eq=False)
class Residuals:
    """One channel of one pass. Each is (time,); a missed detection has a NaN error."""

    time: Array
    error: Array
    reported_sigma: Array
    relative_range: Array
    """Range over the environment's `nominal_range_m`."""


def log_likelihood(errors: ChannelErrors, residuals: Residuals) -> float:
    time, relative_range = residuals.time, residuals.relative_range
    by_time = np.column_stack(
        [
            residuals.error - errors.mean,
            errors.thermal_gain
            * residuals.reported_sigma
            * relative_range**errors.thermal_exponent,
            errors.sigma * relative_range**errors.range_exponent,
            errors.drift_sigma * from_mid_pass(time),
            np.full(len(time), errors.bias_sigma),
            carried_over(time, errors.burst_s),
        ]
    )
    # (group, …, lane), the nodes being spread over groups and lanes.
    levels = np.exp(errors.level_spread * _LEVELS).reshape(-1, LANES)
    kept = carried_over(time, errors.tau_s * np.exp(errors.tau_spread * _MEMORIES))
    kept = np.ascontiguousarray(kept.reshape(len(time), -1, LANES).swapaxes(0, 1))
    shares = np.array([burst_shares(errors.start_odds), burst_shares(errors.burst_odds)])
    x, P = np.zeros((len(levels), 3, LANES)), np.zeros((len(levels), 3, 3, LANES))
    P[:, 1, 1] = P[:, 2, 2] = 1.0
    belief, totals = np.zeros((len(levels), _LEVEL_COUNT, LANES)), np.zeros(levels.shape)
    _filter(by_time, shares, kept, levels, x, P, belief, totals)
    return float(np.logaddexp.reduce(totals, axis=None) - np.log(_NODES))


def _one_sample(
    sample: Array,
    shares: Array,
    kept: float,
    level: float,
    x: Array,
    P: Array,
    belief: Array,
    total: float,
) -> tuple[Array, ...]:
    """The state is the coloured noise, the drift and the bias, each in units of its own sigma."""
    error, white_sigma, H, burst_kept = sample[0], sample[1], sample[2:5], sample[5]
    F, fresh = np.array([kept, 1.0, 1.0]), np.array([1.0, 0.0, 0.0])
    x, P = F * x, np.outer(F, F) * symmetric(P)
    prior = burst_kept * belief + (1 - burst_kept) * shares
    power = (level * BURST_FACTORS) ** 2  # these arrays have an entry for each burst level
    Q = power * (1 - kept**2)
    PH = P @ H + np.outer(Q, fresh * H)
    S = PH @ H + power * white_sigma**2
    innovation = error - H @ x
    # The floor keeps an error beyond every level finite, and gives it to the widest.
    density = (np.exp(-(innovation**2) / (2 * S)) + 1e-30) / np.sqrt(2 * np.pi * S)
    evidence = prior @ density
    weights, gains = prior * density / evidence, PH / S[:, None]
    gain = weights @ gains
    shrink = (gains.T * (weights * (S - innovation**2))) @ gains + np.outer(
        gain, gain
    ) * innovation**2
    updated = (
        x + gain * innovation,
        P + np.diag(weights @ Q * fresh) - shrink,
        weights,
        total + np.log(evidence),
    )
    coasted = x, P + np.diag(prior @ Q * fresh), prior, total
    return tuple(where(present(sample[:2]), a, b) for a, b in zip(updated, coasted, strict=True))


_step = across_runs(
    _one_sample,
    sample=(6,),
    shares=(_LEVEL_COUNT,),
    kept=(),
    level=(),
    x=(3,),
    P=(3, 3),
    belief=(_LEVEL_COUNT,),
    total=(),
)


@kernel
def _filter(
    by_time: Array,
    shares: Array,
    kept: Array,
    levels: Array,
    x: Array,
    P: Array,
    belief: Array,
    totals: Array,
) -> None:
    for group in range(len(levels)):
        state = x[group], P[group], belief[group], totals[group]
        for k in range(len(by_time)):
            known = by_time[k], shares[min(k, 1)], kept[group, k], levels[group]
            _step(known + state, state)
