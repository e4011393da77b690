"""How much of the scope a referent's conditions cover (Eqs. 3.1 to 3.5)."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy import spatial

from validation._level.scope import Places, Scope

_PROJECTED = 5
_ASSESSMENT_POINTS = 4096
# Hulls are slow beyond three dimensions. Leaving points out can only understate a volume.
_MOST_PROJECTIONS, _MOST_PROJECTED_POINTS, _MOST_POINTS_BEYOND_3D = 56, 400, 3000
_FLAT = 1e-6  # a thickness, in the unit cube, that is only rounding


class Volume(NamedTuple):
    value: float
    why_zero: str = ""


class Coverage(NamedTuple):
    """Means over the combinations of levels. `row_shares` is the scope nearest to each row."""

    coverage: float
    volume: float
    density: float
    zero_volume_reasons: list[str]
    row_shares: np.ndarray


def coverage_of(places: Places, scope: Scope) -> Coverage:
    cells = places.cells()
    totals, reasons, shares = np.zeros(3), [], np.zeros(len(places.cube))
    for cell, rows in cells.items():
        points, first = np.unique(places.cube[rows], axis=0, return_index=True)
        enclosed, why_zero = volume(points)
        dense, nearest_shares = density(points)
        shares[rows[first]] = nearest_shares / len(cells)
        totals += enclosed * dense, enclosed, dense  # Eq. 3.1, and its parts
        if why_zero:
            reasons.append(f"{scope.describe_cell(cell) or 'The referent'}: {why_zero}.")
    if empty := scope.n_cells - len(cells):
        every = itertools.product(*(range(len(factor.levels)) for factor in scope.categorical))
        example = scope.describe_cell(next(cell for cell in every if cell not in cells))
        reasons.append(
            f"No referent rows in {empty} of {scope.n_cells} combinations of levels, such as"
            f" {example}."
        )
    overall, enclosed, dense = (totals * (1 / scope.n_cells)).tolist()
    return Coverage(overall, enclosed, dense, reasons, shares)


def volume(points: np.ndarray) -> Volume:
    """Eq. 3.3, for distinct points of the unit cube."""
    count, dimensions = points.shape
    random = np.random.default_rng(0)
    if dimensions <= _PROJECTED:
        most = count if dimensions <= 3 else _MOST_POINTS_BEYOND_3D
        return _hull_side(random.permutation(points)[:most])
    sampled = min(math.ceil(count * _PROJECTED / dimensions), _MOST_PROJECTED_POINTS)
    sides = [
        _hull_side(random.choice(points[:, axes], sampled, replace=False))
        for axes in _projections(dimensions, random)
    ]
    if mean := float(np.mean([side.value for side in sides])):
        return Volume(mean)
    return Volume(0.0, f"in each five-factor projection, {sides[0].why_zero}")


def density(points: np.ndarray) -> tuple[float, np.ndarray]:
    """Eq. 3.5, and the share of the assessment points to which each point is the nearest."""
    if not points.shape[1]:
        return 1.0, np.ones(1)
    scores, nearest = support(points, _assessment_points(points.shape[1]))
    return float(scores.mean()), np.bincount(nearest, minlength=len(points)) / len(nearest)


def support(points: np.ndarray, assessed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """c of Eq. 3.5 at each assessed point, and the number of the point nearest to it."""
    distance, nearest = spatial.KDTree(points).query(assessed)
    diagonal = math.sqrt(points.shape[1])
    return np.interp(distance, [diagonal / 6, diagonal / 2], [1, 0]), nearest


def hull(points: np.ndarray) -> spatial.ConvexHull:
    try:
        return spatial.ConvexHull(points)
    except spatial.QhullError:  # faces that are almost coplanar, as on a rounded grid
        return spatial.ConvexHull(points, qhull_options="QJ")


def _hull_side(points: np.ndarray) -> Volume:
    """The side of the cube that is as large as the points' hull (Eq. 3.2)."""
    count, dimensions = points.shape
    if not dimensions:
        return Volume(1.0)
    if count <= dimensions:
        return Volume(0.0, f"too few conditions: {count}, where a volume takes {dimensions + 1}")
    rank = np.linalg.matrix_rank(points - points.mean(axis=0), tol=_FLAT * math.sqrt(count))
    if rank < dimensions:
        return Volume(0.0, f"the conditions are coplanar, spanning {rank} of {dimensions} factors")
    size = np.ptp(points) if dimensions == 1 else hull(points).volume
    return Volume(min(1.0, float(size)) ** (1 / dimensions))


def _projections(dimensions: int, random: np.random.Generator) -> list[list[int]]:
    if math.comb(dimensions, _PROJECTED) <= _MOST_PROJECTIONS:
        return [list(axes) for axes in itertools.combinations(range(dimensions), _PROJECTED)]
    return [list(random.permutation(dimensions)[:_PROJECTED]) for _ in range(_MOST_PROJECTIONS)]


@functools.cache
def _assessment_points(dimensions: int) -> np.ndarray:
    from scipy.stats import qmc

    return qmc.LatinHypercube(dimensions, rng=0).random(_ASSESSMENT_POINTS)
