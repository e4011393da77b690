"""What the model says in the condition of each row."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import spatial

from validation._level.local_fit import local_fit
from validation._level.scope import Places

_FEWEST_FOR_SCALE = 30  # rows


@dataclass(frozen=True, eq=False)
class Prediction:
    """For each row. `mean` is NaN where the model says nothing."""

    mean: np.ndarray
    variance: np.ndarray
    leverage: np.ndarray
    """The variance of `mean`, as a share of `variance`."""
    freedom: np.ndarray
    """The degrees of freedom of `variance`."""
    interpolated: np.ndarray
    scale: np.ndarray
    """A steady measure of the model's spread. Both sides are divided by it, so that loud conditions
    do not drown quiet ones, and its own error does not count against either."""
    departure: np.ndarray
    """From `mean`, in units of `scale`."""


def rounding(values: np.ndarray) -> float:
    """The size below which a difference between such values is rounding error."""
    return 1e-13 * float(np.abs(values).max())


def predict(
    values: np.ndarray, is_model: np.ndarray, condition: np.ndarray, places: Places, step: float
) -> Prediction:
    """From the model's rows in the same condition, or the nearest. `step` is the resolution."""
    table = np.full((len(values), 7), np.nan)
    placed = np.isfinite(places.cube).all(axis=1)
    for cell in places.cells().values():
        rows = cell[placed[cell]]
        if is_model[rows].any():
            _, first, members = np.unique(condition[rows], return_index=True, return_inverse=True)
            own = is_model[rows]
            table[rows] = _cell(places.cube[rows[first]], members[own], values[rows[own]])[members]
    mean, variance, leverage, freedom, interpolated, size, support = table.T
    tiny = rounding(values[is_model])
    variance[variance <= tiny**2] = 0
    departure = np.where(np.abs(values - mean) <= tiny, 0.0, values - mean)
    scale = _scale(np.where(size > tiny, size, 0), support, departure, is_model, step)
    return Prediction(
        mean, variance, leverage, freedom, interpolated == 1, scale, departure / scale
    )


def _cell(points: np.ndarray, members: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A row for each condition in `points`. `members` gives the condition of each model value."""
    counts = np.bincount(members, minlength=len(points))
    divisor, known, alone = np.maximum(counts, 1), counts > 0, counts < 2
    own_mean = values[0] + np.bincount(members, values - values[0], len(points)) / divisor
    fitted, leverage = own_mean.copy(), 1 / divisor
    fitted[alone], leverage[alone] = local_fit(
        points[known], own_mean[known], counts[known], points[alone]
    )
    rest = (values - fitted[members]) / np.sqrt(np.maximum(1 - leverage[members], 0.01))
    sums = np.column_stack(
        [counts, *(np.bincount(members, part, len(points)) for part in (rest**2, np.abs(rest)))]
    )
    nearby = _nearby_sums(points, sums, known & ~np.isnan(fitted))
    support, squares = nearby[:, 0], np.where(alone[:, None], nearby, sums)
    return np.column_stack(
        [
            # One run gives the mean, but only its neighbours can give a spread.
            np.where(known, own_mean, fitted),
            squares[:, 1] / np.maximum(squares[:, 0], 1),
            np.where(known, 1 / divisor, leverage),
            np.maximum(squares[:, 0] - 1, 0),
            alone & ~np.isnan(fitted),
            nearby[:, 2] / np.maximum(support, 1),
            support,
        ]
    )


def _nearby_sums(points: np.ndarray, sums: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """At each point, `sums` over the nearest usable ones. Its first column counts their rows."""
    if not points.shape[1] or not usable.any():
        return np.where(usable[:, None], sums, 0.0)
    sums = sums[usable]
    wanted = np.clip(2 * math.sqrt(sums[:, 0].sum()), _FEWEST_FOR_SCALE, 200)
    count = min(math.ceil(wanted / sums[:, 0].mean()), len(sums))
    near = spatial.KDTree(points[usable]).query(points, range(1, count + 1))[1]
    return np.column_stack([column[near].sum(axis=1) for column in sums.T])


def _scale(
    size: np.ndarray, support: np.ndarray, departure: np.ndarray, is_model: np.ndarray, step: float
) -> np.ndarray:
    """From mean absolute departures of `support` rows, shrunk by as much as chance moves them."""
    floor, spread = step / math.sqrt(12), size > 0
    own = is_model & spread & ~np.isnan(departure)
    if not own.any():
        return np.full(len(size), floor or np.abs(np.nan_to_num(departure)).max() or 1.0)
    logs = np.log(size[own])
    # Doubled, because a row that stands out has raised its own size.
    chance = 2 * np.var(np.abs(departure[own]) / size[own]) / support[spread]
    real = max(logs.var() - chance.mean(), 0)
    belief = real / (real + chance + 1e-12)
    scale = np.full(len(size), np.exp(logs.mean()))
    scale[spread] *= (size[spread] / scale[spread]) ** belief
    return np.hypot(scale * math.sqrt(math.pi / 2), floor)  # σ, if the values are normal
