"""Local polynomials through the model's means, for conditions in which it was not replicated."""

import itertools
import math

import numpy as np
from scipy import spatial

_ROWS_PER_TERM = 4
_FEWEST_ROWS, _MOST_ROWS = 20, 200
_MOST_FACTORS_CURVED = 6
_NUMBERS_AT_ONCE = 2_000_000


def local_fit(
    points: np.ndarray, means: np.ndarray, counts: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and its leverage at each target, or NaN where that would be extrapolation."""
    fits = np.full((len(targets), 2), np.nan)
    if not targets.size:
        return fits[:, 0], fits[:, 1]
    n_terms = _terms(points[:1], curved=True).shape[-1]
    # More rows make the fit both steadier and more local.
    rows = np.clip(2 * math.sqrt(counts.sum()), _FEWEST_ROWS, _MOST_ROWS)
    rows = max(rows, _ROWS_PER_TERM * n_terms)
    size = max(math.ceil(rows / counts.mean()), n_terms + points.shape[1])
    tree = spatial.KDTree(points)
    # The nearest conditions may lie in a line, so widen until the target is surrounded.
    sizes = sorted({min(size * 4**step, len(points)) for step in range(3)})
    for count, curved in itertools.product(sizes, (True, False)):
        pending = np.flatnonzero(np.isnan(fits[:, 0]))
        at_once = max(1, _NUMBERS_AT_ONCE // (count * n_terms))
        for start in range(0, len(pending), at_once):
            chosen = pending[start : start + at_once]
            near = tree.query(targets[chosen], range(1, count + 1))[1]
            offsets = points[near] - targets[chosen, None]
            fits[chosen] = _intercepts(offsets, means[near], counts[near], curved)
    return fits[:, 0], fits[:, 1]


def _terms(offsets: np.ndarray, curved: bool) -> np.ndarray:
    dimensions = offsets.shape[-1]
    first, second = np.triu_indices(
        dimensions if curved and dimensions <= _MOST_FACTORS_CURVED else 0
    )
    constant = np.ones((*offsets.shape[:-1], 1))
    return np.concatenate([constant, offsets, offsets[..., first] * offsets[..., second]], axis=-1)


def _intercepts(
    offsets: np.ndarray, means: np.ndarray, counts: np.ndarray, curved: bool
) -> np.ndarray:
    """Least squares for each target at once. The arguments are (target, neighbour, …)."""
    reach = np.abs(offsets).max(axis=(1, 2), keepdims=True)
    terms = _terms(offsets / np.where(reach > 0, reach, 1), curved)
    weighted = (terms * counts[..., None]).swapaxes(1, 2)
    normal = weighted @ terms
    inverse = np.linalg.pinv(normal, rtol=1e-10, hermitian=True)
    projection = inverse @ normal
    nearest, rise = means[:, 0], means - means[:, :1]
    correction = (inverse[:, :1] @ weighted @ rise[..., None])[:, 0, 0]
    correction[np.abs(correction) < 1e-9 * np.abs(rise).max(axis=1)] = 0  # rounding error
    leverage = inverse[:, 0, 0]
    freedom = counts.sum(axis=1) - np.trace(projection, axis1=1, axis2=2).round()
    sound = (np.abs(projection[:, 0, 0] - 1) < 1e-5) & (leverage <= 1) & (freedom > 1)
    return np.where(sound[:, None], np.column_stack([nearest + correction, leverage]), np.nan)
