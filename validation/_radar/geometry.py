"""Errors whose shape the pass's geometry fixes: those of a clock, and of the troposphere.

Slow noise can take any smooth shape by chance. So such a cause is named only if its one shape
explains the errors clearly better than slow noise does.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from validation._estimate import Estimate
from validation._intervals import student
from validation._radar.channel import ChannelNoise
from validation._radar.leads import CLEAR_SIGMAS, Lead
from validation._scoring.records import Diagnosis
from validation._sizes.likelihood import likelihood_of
from validation._sizes.whitening import Series, regress, shapes_variance

GEOMETRY = ("range_m", "range_rate_m_s", "elevation_deg")
_PARTS = {"clock": ("clock",), "troposphere": ("delay", "bending")}
_COST_OF_A_CAUSE, _COST_OF_SLOW_NOISE = 8.0, 3.0  # in deviance
_NEAR_TIE = 7.0, 10.0  # a cause that gains this much over slow noise may as well be slow noise
_REFRACTIVITY, _ZENITH_DELAY_M = 3e-4, 2.4
_MIXTURES_TRIED = 24

Shapes = dict[str, dict[str, np.ndarray]]
"""Part -> an error's name -> what one unit of that part adds to it, (time,)."""


def shapes_of(geometry: Mapping[str, np.ndarray], time: np.ndarray) -> Shapes:
    """A second of clock error, and a standard atmosphere's delay and bending."""
    if not {*GEOMETRY} <= geometry.keys() or len(time) != len(geometry["range_m"]) or len(time) < 3:
        return {}
    elevation_deg, rate_m_s = np.maximum(geometry["elevation_deg"], 0), geometry["range_rate_m_s"]
    delay_m = _ZENITH_DELAY_M / np.sqrt(0.002 + np.sin(np.radians(elevation_deg)) ** 2)
    bending = _REFRACTIVITY / np.tan(np.radians(elevation_deg + 7.31 / (elevation_deg + 4.4)))
    shapes: Shapes = {
        "clock": {"dz1": -rate_m_s, "dz4": -np.gradient(rate_m_s, time)},
        "delay": {"dz1": delay_m, "dz4": np.gradient(delay_m, time)},
        "bending": {},
    }
    for error, axis in ("dz2", "u"), ("dz3", "v"):
        if {f"{axis}_rate", f"{axis}_per_elevation"} <= geometry.keys():
            shapes["clock"][error] = -geometry[f"{axis}_rate"]
            shapes["bending"][error] = bending * geometry[f"{axis}_per_elevation"]
    return shapes


@dataclass(frozen=True, eq=False)
class Signature:
    """The causes that were found, and each of their parts' size and standard error."""

    causes: tuple[str, ...]
    sizes: dict[str, tuple[float, float]]
    channels: Sequence[ChannelNoise]
    """With the observation's errors less those parts."""
    rival: str | None = None
    """A cause that explains the errors about as well as slow noise does."""

    def leads(self) -> Iterator[Lead]:
        if self.rival:
            evidence = (
                f"The observed range error changes slowly, as if by the {self.rival}. Slow noise"
                " could have taken that shape by chance, and only more passes can tell."
            )
            yield Lead(CLEAR_SIGMAS, Diagnosis("unknown", evidence))
            return
        for cause in self.causes:
            sizes = [self.sizes[part] for part in _PARTS[cause] if part in self.sizes]
            sigmas = min(37.0, math.hypot(*(size / error for size, error in sizes)))
            size = sum(size / error**2 for size, error in sizes) / sum(
                error**-2 for _, error in sizes
            )
            if cause == "clock":
                evidence = (
                    "The observed errors follow the target's motion, as if the radar's clock were"
                    f" {abs(1e3 * size):.3g} ms {'ahead' if size > 0 else 'behind'}. Check where"
                    " the"
                    " times are tagged (time_tag). A truth that runs early or late looks the same."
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
                    " atmospheres"
                    f" {'more' if size > 0 else 'fewer'} than simulated would make them. Try"
                    f" {remedy}."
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
        clear = [
            any(
                abs(size) > CLEAR_SIGMAS * error
                for p, (size, error) in trial.sizes.items()
                if p in _PARTS[c]
            )
            for c in causes
        ]
        if all(clear):
            gains[trial] = sum(map(_cost, channels)) - sum(map(_cost, trial.channels))
    if not gains:
        return best
    trial = max(gains, key=lambda each: gains[each] - _COST_OF_A_CAUSE * len(each.causes))
    if gains[trial] > _COST_OF_A_CAUSE * len(trial.causes):
        best = trial
    is_near_tie = len(trial.causes) == 1 and _NEAR_TIE[0] < gains[trial] < _NEAR_TIE[1]
    return replace(best, rival=trial.causes[0]) if is_near_tie else best


def _columns(channel: ChannelNoise, parts: Shapes, time: np.ndarray) -> np.ndarray:
    """(part, time) in the channel's own scale."""
    rows = np.searchsorted(time, channel.series.time)
    return (
        np.array([own.get(channel.names.error, 0 * time)[rows] for own in parts.values()])
        / channel.scale
    )


def _fitted(
    channels: Sequence[ChannelNoise], parts: Shapes, time: np.ndarray, causes: tuple[str, ...]
) -> Signature:
    """Generalised least squares over all channels, under the runs' noise. Each has its own bias."""
    columns = [_columns(channel, parts, time) for channel in channels]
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
    size = np.sqrt(np.diag(normal)) + 1e-150
    covariance = np.linalg.inv(
        normal / np.outer(size, size) + 1e-9 * np.eye(len(parts))
    ) / np.outer(size, size)
    covariance *= np.outer(*[np.diag(normal) > 0] * 2)  # a part that no channel shows
    values, errors, left = covariance @ pull, np.sqrt(np.diag(covariance)), []
    for channel, own in zip(channels, columns, strict=True):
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
    """The observation's deviance under the runs' noise, or under slow noise of its own."""
    observed = channel.series.rows(slice(1))
    as_the_runs = regress(observed, *channel.runs_noise.mixture).deviance[0]
    return min(as_the_runs, likelihood_of(observed).deviance + _COST_OF_SLOW_NOISE)


def clock_estimate(
    signature: Signature, shapes: Shapes, time: np.ndarray, alpha: float
) -> Estimate:
    """From the range alone, beside any bias, atmosphere and slow noise that the pass allows."""
    channel = next((c for c in signature.channels if c.names.error == "dz1"), None)
    if channel is None or (own := channel.own_noise.likelihood) is None:
        return Estimate("clock_s", math.nan, unit="s")
    columns = _columns(channel, {part: shapes[part] for part in ("clock", "delay")}, time)
    if not (size := np.ptp(columns, axis=1)).all():
        return Estimate("clock_s", math.nan, unit="s")
    columns = columns / size[:, None]
    plausible = own.plausible(alpha)
    chosen = plausible[np.linspace(0, len(plausible) - 1, _MIXTURES_TRIED).astype(int)]
    chosen = np.append(np.argmin(own.excess), chosen)
    copies = channel.own_noise.without_lines(channel.series.rows(slice(1))).rows(
        np.zeros(len(chosen), int)
    )
    mixtures = own.coloured_variance[chosen], own.tau[chosen]
    fit = regress(copies, *mixtures, columns)
    values, variances = (
        fit.coefficients[:, 1],
        fit.power * shapes_variance(copies, *mixtures, columns)[:, 1],
    )
    runs = regress(
        channel.series.rows(slice(1, None)), *channel.runs_noise.mixture, columns
    ).coefficients[:, 1]
    reach = student(own.n_samples - 3, alpha) * np.sqrt(
        np.maximum(variances, 2 * variances.min()) + runs.var(ddof=1) / len(runs)
    )
    span = np.array([values[0], (values - reach).min(), (values + reach).max()]) - runs.mean()
    taken = signature.sizes.get("clock", (0.0, 0.0))[0]
    return Estimate("clock_s", *(span / size[0] + taken).tolist(), unit="s")  # type: ignore[misc]
