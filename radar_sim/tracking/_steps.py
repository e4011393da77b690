"""What happens around a filter's own methods, whether it is compiled or not."""

from typing import Any

import numpy as np

from radar_sim._compile.algebra import Array, present, symmetric
from radar_sim.models import TrackingModel

State = tuple[Any, ...]
"""x, P and whatever else the filter carries."""

LONGEST_REACH = 2.0  # of a track's own age, that it may be extrapolated
_NOTABLE_BEND = 0.02  # of the range's sigma
_UNKNOWN_VARIANCE = 1e30


def started(filter: Any, model: TrackingModel, first: Array, second: Array, dt: float) -> State:
    """From two plots, each z and then its variance."""
    x, P, *carried = _checked(filter, "start", *np.split(first, 2), *np.split(second, 2), dt, model)
    if np.ndim(x) != 1 or len(x) < 6 or np.shape(P) != (len(x), len(x)):
        raise ValueError(f"start gave x of shape {np.shape(x)} and P of {np.shape(P)}")
    return np.array(x), symmetric(np.array(P)), *carried


def predicted(filter: Any, model: TrackingModel, state: State, dt: float) -> State:
    x, P, *carried = _copied(state)
    return _like(state, "predict", _checked(filter, "predict", x, P, dt, model, *carried))


def updated(filter: Any, model: TrackingModel, state: State, plot: Array) -> tuple[State, Any]:
    """And the NIS."""
    x, P, *carried = _copied(state)
    z, variance = np.split(plot, 2)
    expected, absent = model.measure(x), np.isnan(z)
    if any(channel.period for channel in model.measurement.channels):
        z = expected + model.residual(z, expected)
    variance = model.measurement.usable_variance(x, P, variance)
    z, variance = np.where(absent, expected, z), np.where(absent, _UNKNOWN_VARIANCE, variance)
    results = _checked(filter, "update", x, P, z, variance, model, *carried)
    if len(results) < 3 or np.size(results[2]) != 1:
        raise ValueError("update must return x, P and one number, the NIS")
    return _like(state, "update", (*results[:2], *results[3:])), np.ravel(results[2])[0]


def is_usable(model: TrackingModel, plot: Array) -> Any:
    """Whether a track can start from it."""
    return present(model.measurement.position_of(plot[:3]))


def is_overstretched(gap_s: float, age_s: float, spread_m2: float, plot: Array) -> Any:
    """Whether a young track has been carried so far that it should start afresh from this plot.

    Its error across the beam then bends away from the straight line that a filter assumes, and the
    filter never recovers. Evenly spaced samples never come to that.
    """
    z, variance = np.split(plot, 2)
    is_slight = spread_m2 / (2 * z[0]) < _NOTABLE_BEND * np.sqrt(variance[0])
    return (gap_s > LONGEST_REACH * age_s) & ~is_slight


def starting_plots(time: Array, plots: Array, model: TrackingModel) -> Array:
    """(run, time, 2 × channel). A run that never has range and angles at once gets its range
    interpolated to the times of its angles, for the start alone.
    """
    filled, size = plots.copy(), plots.shape[-1] // 2
    has = ~np.isnan(plots[..., :3])
    staggered = (has.all(axis=2).sum(axis=1) < 2) & (has.sum(axis=1) > 3).all(axis=1)
    for run in np.flatnonzero(staggered):
        from scipy.interpolate import CubicSpline

        known_s, range_m = time[has[run, :, 0]], plots[run, has[run, :, 0], 0]
        curve = CubicSpline(known_s, range_m, extrapolate=False)(time)
        doubt_m = curve - np.interp(time, known_s, range_m)
        variance = np.interp(time, known_s, plots[run, has[run, :, 0], size])
        filled[run, :, 0], filled[run, :, size] = curve, 2 * variance + doubt_m**2
    return filled


def _checked(filter: Any, method: str, *arguments: Any) -> tuple[Any, ...]:
    results = getattr(filter, method)(*arguments)
    if not isinstance(results, tuple | list) or len(results) < 2:
        raise ValueError(f"{method} must return x and P, and not {type(results).__name__}")
    return tuple(results)


def _copied(state: State) -> State:
    """The filter may change its arguments in place."""
    return tuple(part.copy() if isinstance(part, np.ndarray) else part for part in state)


def _like(before: State, method: str, after: tuple[Any, ...]) -> State:
    shapes, wanted = (list(map(np.shape, state)) for state in (after, before))
    if shapes != wanted:
        raise ValueError(f"{method} gave a state of shapes {shapes}; it must keep {wanted}")
    x, P, *carried = after
    return np.array(x), symmetric(np.array(P)), *carried
