"""What the model says in the condition of each referent row."""

from dataclasses import dataclass

import numpy as np
from scipy import spatial

from validation._level.scope import Places
from validation._rows.samples import Samples, rows_by_group
from validation._rows.surface import resolution

_ROWS_PER_TERM = 4
_FEWEST_NEIGHBOURS = 20
_MOST_FACTORS_CURVED = 6


@dataclass(frozen=True, eq=False)
class Prediction:
    """For each row. `mean` is NaN where the model says nothing, and in the model's own rows."""

    mean: np.ndarray
    variance: np.ndarray
    leverage: np.ndarray
    """The variance of `mean`, as a share of `variance`."""
    freedom: np.ndarray
    """The degrees of freedom of `variance`."""
    interpolated: np.ndarray


def predict(samples: Samples, places: Places) -> Prediction:
    """From the model's rows in the same condition, or failing that from the nearest ones."""
    table = np.full((len(samples), 4), np.nan)
    interpolated = np.zeros(len(samples), bool)
    wanted = samples.live & places.inside
    usable = ~samples.live & np.isfinite(places.cube).all(axis=1)
    for cell in places.cells().values():
        model = cell[usable[cell]]
        neighbours = _Neighbours(places.cube[model], samples.values[model])
        for members in rows_by_group(samples.condition[cell]):
            rows = cell[members]
            targets, twins = rows[wanted[rows]], samples.values[rows[usable[rows]]]
            if not len(targets):
                continue
            if len(twins) > 1:
                table[targets] = twins.mean(), twins.var(ddof=1), 1 / len(twins), len(twins) - 1
                continue
            fit = neighbours.fit(places.cube[targets[0]])
            interpolated[targets] = fit is not None
            if len(twins):  # one run gives the mean, but only its neighbours can give a spread
                table[targets] = (twins[0], fit[1], 1, fit[3]) if fit else (twins[0], 0, 1, 0)
            elif fit:
                table[targets] = fit
    mean, variance, leverage, freedom = table.T
    variance[variance <= resolution(samples.values) ** 2] = 0
    return Prediction(mean, variance, leverage, freedom, interpolated)


class _Neighbours:
    """Local polynomials through the model's rows in one combination of levels."""

    def __init__(self, points: np.ndarray, values: np.ndarray) -> None:
        self._points, self._values = points, values
        self._tree = spatial.KDTree(points) if points.size else None

    def fit(self, point: np.ndarray) -> tuple[float, float, float, float] | None:
        """`Prediction`'s four numbers at a point, or None if that would be extrapolation."""
        if self._tree is None:
            return None
        size = max(_FEWEST_NEIGHBOURS, _ROWS_PER_TERM * _terms(point[None]).shape[1])
        # Replicates crowd out other conditions, so widen until the point is surrounded.
        for count in sorted({min(size * 4**step, len(self._values)) for step in range(4)}):
            near = np.atleast_1d(self._tree.query(point, count)[1])
            if fit := _intercept(self._points[near] - point, self._values[near]):
                return fit
        return None


def _terms(offsets: np.ndarray) -> np.ndarray:
    dimensions = offsets.shape[1]
    first, second = np.triu_indices(dimensions if dimensions <= _MOST_FACTORS_CURVED else 0)
    return np.column_stack([np.ones(len(offsets)), offsets, offsets[:, first] * offsets[:, second]])


def _intercept(offsets: np.ndarray, values: np.ndarray) -> tuple[float, float, float, float] | None:
    """By least squares, of second order if the rows can carry it, and otherwise of first."""
    curved = _terms(offsets / (np.abs(offsets).max() or 1.0))
    for terms in (curved, curved[:, : 1 + offsets.shape[1]]):
        inverse = np.linalg.pinv(terms, rtol=1e-8)
        freedom = len(values) - round(np.sum(inverse.T * terms))
        leverage = inverse[0] @ inverse[0]
        determined = abs(inverse[0] @ terms[:, 0] - 1) < 1e-6
        if determined and leverage <= 1 and freedom > 1:
            rest = values - terms @ (inverse @ values)
            return inverse[0] @ values, rest @ rest / freedom, leverage, freedom
    return None
