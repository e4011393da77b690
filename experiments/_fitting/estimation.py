"""Maximum likelihood for one channel's errors, over several passes.

A handful of passes cannot pin down thirteen parameters, so the likelihood carries a weak penalty.
It keeps what the data leave open at a plausible value, and gives it a wide interval.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import approx_fprime, minimize

from radar_sim import ChannelErrors
from radar_sim._sensor.likelihood import Residuals, log_likelihood

_Z_95 = 1.959964
_REACH = 4.0  # the search stays within this many widths of the centres
_STEP = 1e-3
# Maximum likelihood puts a spread between few passes too low, often at zero. Adding its logarithm
# to the objective restores about the degree of freedom that the mean takes (Chung et al., 2013).
_BETWEEN_PASSES = ("bias_sigma", "drift_sigma", "level_spread", "tau_spread")


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class _Scale:
    """Maps a coordinate, which the penalty takes to be standard normal, to a parameter."""

    centre: float
    width: float
    logarithmic: bool = True
    at_most: float = np.inf

    def value(self, coordinate: float) -> float:
        step = self.width * coordinate
        value = self.centre * np.exp(step) if self.logarithmic else self.centre + step
        return float(np.clip(value, -self.at_most, self.at_most))

    def bounds(self) -> tuple[float, float]:
        room = np.log(self.at_most / self.centre) if self.logarithmic else self.at_most
        return -_REACH, min(_REACH, room / self.width - 2 * _STEP)


def robust_sigma(values: np.ndarray) -> float:
    """The median absolute deviation, scaled for normal data."""
    return float(1.4826 * np.nanmedian(np.abs(values - np.nanmedian(values))))


def _scales(passes: Sequence[Residuals]) -> dict[str, _Scale]:
    """Centres come from the data's own sizes, so that the units do not matter."""
    reported = float(np.median([np.nanmedian(p.reported_sigma) for p in passes]))
    size = float(np.median([robust_sigma(p.error) for p in passes])) or 1e-3 * reported
    medians = np.array([np.nanmedian(p.error) for p in passes])
    duration_s = float(np.median([p.time[-1] - p.time[0] for p in passes]))
    step_s = float(np.median([np.median(np.diff(p.time)) for p in passes]))
    between = float(np.hypot(medians.std(), size / 4))
    return {
        "sigma": _Scale(size / 2, 1.5),
        "tau_s": _Scale(np.sqrt(step_s * duration_s), 1.5),
        "mean": _Scale(float(medians.mean()), 5 * between, logarithmic=False),
        "bias_sigma": _Scale(between, 1.0),
        "drift_sigma": _Scale(size / duration_s / 2, 1.0),
        "thermal_gain": _Scale(size / reported / 2, 1.5),
        "range_exponent": _Scale(1.0, 1.0, logarithmic=False, at_most=8),
        "thermal_exponent": _Scale(0.0, 1.0, logarithmic=False, at_most=8),
        "level_spread": _Scale(0.1, 0.7, at_most=3),
        "tau_spread": _Scale(0.2, 0.7, at_most=3),
        "burst_odds": _Scale(0.02, 2.0, at_most=1),
        "burst_s": _Scale(3 * step_s, 1.0),
        "start_odds": _Scale(0.2, 1.5, at_most=10),
    }


def estimate(passes: Sequence[Residuals], intervals: bool = True) -> dict[str, Estimate]:
    """Each parameter of `ChannelErrors`, with a 95 % interval from the objective's curvature."""
    scales = _scales(passes)
    pull = np.array([scale.width * (name in _BETWEEN_PASSES) for name, scale in scales.items()])

    def objective(point: np.ndarray) -> float:
        values = {
            name: scale.value(c) for (name, scale), c in zip(scales.items(), point, strict=True)
        }
        errors = ChannelErrors(**values)
        fit = sum(log_likelihood(errors, residuals) for residuals in passes)
        return float(point @ point / 2 - pull @ point - fit) if np.isfinite(fit) else 1e12

    # The coloured noise may be fast or slow, with a local optimum for each.
    starts = [[tau * (name == "tau_s") for name in scales] for tau in (-1.0, 0.7)]
    bounds = [scale.bounds() for scale in scales.values()]
    options = {"ftol": 1e-7, "eps": 1e-6}
    optima = (
        minimize(objective, x, method="L-BFGS-B", bounds=bounds, options=options) for x in starts
    )
    best = min(optima, key=lambda optimum: optimum.fun).x
    reach = _Z_95 * _standard_errors(objective, best) if intervals else np.full(len(best), np.nan)
    return {
        name: Estimate(scale.value(c), scale.value(c - r), scale.value(c + r))
        for (name, scale), c, r in zip(scales.items(), best, reach, strict=True)
    }


def _standard_errors(objective: Callable[[np.ndarray], float], point: np.ndarray) -> np.ndarray:
    def gradient(at: np.ndarray) -> np.ndarray:
        return approx_fprime(at, objective, _STEP)

    hessian = approx_fprime(point, gradient, _STEP)
    curvature, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    # No direction is less certain than the penalty alone makes it.
    return np.sqrt(axes**2 @ (1 / np.maximum(curvature, 1.0)))
