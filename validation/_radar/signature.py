"""Errors whose shape the pass's geometry fixes: those of a clock, and of the troposphere.

Slow noise can take any smooth shape by chance. So such a cause is named only if its one shape
explains the errors clearly better than slow noise does, and better than a plain drift.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from validation._radar.channel import ChannelNoise
from validation._radar.leads import CLEAR_SIGMAS, Lead
from validation._radar.shapes import Shapes, columns_of
from validation._scoring.records import Diagnosis
from validation._sizes.whitening import Series, regress

_PARTS = {"clock": ("clock",), "troposphere": ("delay", "bending")}
_COST_OF_A_CAUSE, _COST_OF_SLOW_NOISE = 8.0, 3.0  # in deviance
_NEAR_TIE = 7.0, 10.0  # a cause that gains this much over slow noise may as well be slow noise
_NOTHING_LEFT = 12.0  # in deviance; chance seldom gives more
_DRIFT_TIE = 4.0  # in deviance, either way
_ATMOSPHERES = 0.25, 4.0  # the least and the most that weather and site could give


@dataclass(frozen=True, eq=False)
class Signature:
    """The causes that were found, and each of their parts' size and standard error."""

    causes: tuple[str, ...]
    sizes: dict[str, tuple[float, float]]
    channels: Sequence[ChannelNoise]
    """With the observation's errors less those parts."""
    rival: str | None = None
    """A cause that explains the errors about as well as slow noise or a drift does."""
    in_doubt: tuple[str, ...] = ()
    """The errors whose slow parts may be the rival's."""
    may_drift: bool = False

    def size_of(self, cause: str) -> float:
        """In seconds, or in standard atmospheres."""
        sizes, errors = np.transpose([self.sizes[p] for p in _PARTS[cause] if p in self.sizes])
        return float(np.average(sizes, weights=errors**-2))

    def is_clear(self, cause: str) -> bool:
        sizes = [self.sizes[part] for part in _PARTS[cause] if part in self.sizes]
        if not any(abs(size) > CLEAR_SIGMAS * error for size, error in sizes):
            return False
        return cause == "clock" or _ATMOSPHERES[0] < abs(self.size_of(cause)) < _ATMOSPHERES[1]

    def leads(self) -> Iterator[Lead]:
        if self.rival:
            evidence = (
                f"The observed errors change slowly, as if by the {self.rival}. A drift or slow"
                " noise could have the same shape, and only more passes can tell."
            )
            yield Lead(CLEAR_SIGMAS, Diagnosis("unknown", evidence))
            return
        for cause in self.causes:
            sizes = [self.sizes[part] for part in _PARTS[cause] if part in self.sizes]
            sigmas = min(37.0, math.hypot(*(size / error for size, error in sizes)))
            size = self.size_of(cause)
            if cause == "clock":
                evidence = (
                    "The observed errors follow the target's motion, as they would with"
                    f" {a_clock(size)}. Check where the times are tagged (time_tag). A truth that"
                    " runs early or late looks the same."
                )
                yield Lead(sigmas, Diagnosis(cause, evidence), ("clock_s",))
            else:
                remedy = (
                    "environment.troposphere=true"
                    if size > 0
                    else "environment.troposphere=false if the radar corrects for it"
                )
                evidence = (
                    f"The observed errors grow toward the horizon, as {abs(size):.2g} standard"
                    f" atmospheres {'more' if size > 0 else 'fewer'} than simulated would make"
                    f" them. Try {remedy}."
                )
                yield Lead(sigmas, Diagnosis(cause, evidence))


def signature_of(channels: Sequence[ChannelNoise], shapes: Shapes, time: np.ndarray) -> Signature:
    best = Signature((), {}, channels)
    if not shapes or not channels:
        return best
    gains = {}
    for causes in ("clock",), ("troposphere",), ("clock", "troposphere"):
        parts = {part: shapes[part] for cause in causes for part in _PARTS[cause]}
        trial = _fitted(channels, parts, time, causes)
        if all(map(trial.is_clear, causes)):
            gains[trial] = sum(map(_cost, channels)) - sum(map(_cost, trial.channels))
    if not gains:
        return best
    trial = max(gains, key=lambda each: gains[each] - _COST_OF_A_CAUSE * len(each.causes))
    drifts = (
        _fitted(channels, {"drift": {c.names.error: time - time.mean()}}, time, ())
        for c in channels
    )
    ahead_of_drift = min(map(_cost_with_biases, drifts)) - _cost_with_biases(trial)
    ahead_of_drift -= _COST_OF_A_CAUSE * (len(trial.causes) - 1)
    gain, may_drift = gains[trial], ahead_of_drift < _DRIFT_TIE
    if ahead_of_drift < -_DRIFT_TIE:
        return replace(best, may_drift=True)
    if not may_drift and gain > max(_NEAR_TIE[1], _COST_OF_A_CAUSE * len(trial.causes)):
        return trial
    if _leaves_nothing(trial):
        in_doubt = tuple(channel.names.error for channel in channels)
    elif gain > _NEAR_TIE[0] and (may_drift or len(trial.causes) == 1):
        in_doubt = ("dz1",)
    else:
        return replace(best, may_drift=may_drift)
    return replace(best, rival=trial.causes[0], in_doubt=in_doubt, may_drift=may_drift)


def _fitted(
    channels: Sequence[ChannelNoise], parts: Shapes, time: np.ndarray, causes: tuple[str, ...]
) -> Signature:
    """Generalised least squares over all channels, under the runs' noise. Each has its own bias."""
    columns = [columns_of(channel, parts, time) for channel in channels]
    normal, pull = np.zeros((len(parts), len(parts))), np.zeros(len(parts))
    for channel, own in zip(channels, columns, strict=True):
        observed = channel.series.rows(slice(1))
        stacked = Series(
            observed.time,
            np.vstack([observed.values, own + 0 * observed.values]),
            observed.white_variance[[0] * (len(own) + 1)],
        )
        whitened = np.nan_to_num(regress(stacked, *channel.runs_noise.mixture).innovations)
        power = max(channel.own_fit.power[0], np.median(channel.runs_fit.power))
        normal, pull = (
            normal + whitened[1:] @ whitened[1:].T / power,
            pull + whitened[1:] @ whitened[0] / power,
        )
    is_shown = np.diag(normal) > 0  # by some channel
    scale = np.outer(*[np.sqrt(np.where(is_shown, np.diag(normal), np.inf))] * 2)
    covariance = np.linalg.inv(normal / scale + 1e-9 * np.eye(len(parts))) / scale
    values, errors, left = covariance @ pull, np.sqrt(np.diag(covariance)), []
    for channel, own in zip(channels, columns, strict=True):
        if not own.any():  # it keeps what has been worked out for it
            left.append(channel)
            continue
        taken = np.zeros(channel.series.values.shape)
        taken[0] = values @ own
        doubt = math.sqrt(abs(own.mean(axis=1) @ covariance @ own.mean(axis=1)))
        left.append(replace(channel, series=channel.series.less(taken), bias_doubt=doubt))
    sizes = {
        part: (float(v), float(e))
        for part, v, e in zip(parts, values, errors, strict=True)
        if e > 0
    }
    return Signature(causes, sizes, left)


def _cost(channel: ChannelNoise) -> float:
    as_the_runs, with_slow_noise = channel.deviances
    return min(as_the_runs, with_slow_noise + _COST_OF_SLOW_NOISE)


def _cost_of_bias(channel: ChannelNoise) -> float:
    own = regress(channel.series.rows(slice(1)), *channel.runs_noise.mixture)
    theirs = channel.runs_fit.coefficients[:, 0]
    variance = max(theirs.var(ddof=1), own.constant_variance[0]) + channel.bias_doubt**2
    return (own.coefficients[0, 0] - theirs.mean()) ** 2 / variance


def _cost_with_biases(signature: Signature) -> float:
    """On a short pass every shape is a straight line. The right one also leaves no offset."""
    return sum(_cost(c) + min(_cost_of_bias(c), _COST_OF_A_CAUSE) for c in signature.channels)


def _leaves_nothing(signature: Signature) -> bool:
    """Whether the errors that remain need neither slow noise nor a bias."""
    left = (c.deviances[0] - _cost(c) + _cost_of_bias(c) for c in signature.channels)
    return sum(left) < _NOTHING_LEFT


def a_clock(ahead_s: float) -> str:
    return f"a clock that is {abs(1e3 * ahead_s):.3g} ms {'ahead' if ahead_s > 0 else 'behind'}"
