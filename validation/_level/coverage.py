"""How much of the scope a referent's conditions cover (Eqs. 3.1 to 3.5)."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import spatial

from validation._errors import InputError
from validation._level.scope import Places, Scope

_PROJECTED = 5
_ASSESSMENT_POINTS = 4096
# Hulls are slow beyond three dimensions. Leaving points out can only understate a volume.
_MOST_PROJECTIONS, _MOST_PROJECTED_POINTS, _MOST_POINTS_BEYOND_3D = 56, 400, 3000
_MOST_PATCHES, _PATCHES_ACROSS = 64, 12
_MOST_CONSTRAINED_CELLS = 10_000
_FLAT = 1e-6  # a thickness, in the unit cube, that is only rounding


class Volume(NamedTuple):
    value: float
    why_zero: str = ""


class Coverage(NamedTuple):
    """Means over the combinations of levels. `row_shares` is what each row stands for."""

    coverage: float
    volume: float
    density: float
    zero_volume_reasons: list[str]
    row_shares: np.ndarray


def coverage_of(places: Places, scope: Scope) -> Coverage:
    every = _assessment_points(len(scope.continuous))
    cells = places.cells()
    totals, reasons, shares = np.zeros(3), [], np.zeros(len(places.cube))
    covered = set()
    for cell, rows in cells.items():
        allowed = scope.allows(every, np.array(cell))
        if not allowed.any():  # the rows lie on the face between two exclusions
            shares[rows] = 1e-9
            continue
        covered.add(cell)
        domain = None if allowed.all() else every[allowed]
        points, members = np.unique(places.cube[rows], axis=0, return_inverse=True)
        enclosed, why_zero = volume(points, domain)
        dense, nearest_shares = density(points, domain)
        # Close rows split their part evenly, or the outermost would take all that lies beyond.
        patch = patches(points, _MOST_PATCHES)
        of_patch = np.maximum(np.bincount(patch, nearest_shares), 1 / _ASSESSMENT_POINTS)
        shares[rows] = (of_patch / of_patch.sum() / np.bincount(patch[members]))[patch[members]]
        totals += enclosed * dense, enclosed, dense  # Eq. 3.1, and its parts
        if why_zero:
            reasons.append(f"{scope.describe_cell(cell) or 'The referent'}: {why_zero}.")
    n_cells, wanted = cells_in(scope)
    if empty := n_cells - len(covered):
        example = scope.describe_cell(next(cell for cell in wanted if cell not in covered))
        reasons.append(
            f"No referent rows in {empty} of {n_cells} combinations of levels, such as {example}."
        )
    overall, enclosed, dense = (totals * (1 / n_cells)).tolist()
    return Coverage(overall, enclosed, dense, reasons, shares / shares.sum())


def cells_in(scope: Scope) -> tuple[int, Iterator[tuple[int, ...]]]:
    """How many combinations of levels are not wholly excluded, and which."""
    every = _assessment_points(len(scope.continuous))
    counts = [len(factor.levels) for factor in scope.categorical]
    named = {axis for exclusion in scope.exclusions for axis in exclusion.levels}
    constrained = [range(count if axis in named else 1) for axis, count in enumerate(counts)]
    if math.prod(map(len, constrained)) > _MOST_CONSTRAINED_CELLS:
        raise InputError(
            f"the factors in the exclusions have over {_MOST_CONSTRAINED_CELLS} combinations"
        )
    kept = [c for c in itertools.product(*constrained) if scope.allows(every, np.array(c)).any()]
    if not kept:
        raise InputError("the exclusions leave nothing of the scope")
    free = [range(1 if axis in named else count) for axis, count in enumerate(counts)]
    cells = (tuple(map(max, cell, rest)) for cell in kept for rest in itertools.product(*free))
    return len(kept) * math.prod(map(len, free)), cells


def patches(points: np.ndarray, most: int) -> np.ndarray:
    """Numbers the points by neighbourhood. Each new one forms around the point farthest out."""
    numbers, squared = np.zeros(len(points), int), np.sum((points - points[0]) ** 2, axis=1)
    for number in range(1, most):
        if squared.max() <= points.shape[1] / _PATCHES_ACROSS**2:
            break
        to_new = np.sum((points - points[squared.argmax()]) ** 2, axis=1)
        numbers[to_new < squared] = number
        squared = np.minimum(squared, to_new)
    return numbers


def volume(points: np.ndarray, domain: np.ndarray | None = None) -> Volume:
    """Eq. 3.3, for distinct points of the unit cube, or of the part of it that `domain` fills."""
    count, dimensions = points.shape
    random = np.random.default_rng(0)
    if dimensions <= _PROJECTED:
        most = count if dimensions <= 3 else _MOST_POINTS_BEYOND_3D
        return _hull_side(random.permutation(points)[:most], domain)
    sampled = min(math.ceil(count * _PROJECTED / dimensions), _MOST_PROJECTED_POINTS)
    sides = [
        _hull_side(
            random.choice(points[:, axes], sampled, replace=False),
            None if domain is None else domain[:, axes],
        )
        for axes in _projections(dimensions, random)
    ]
    if mean := float(np.mean([side.value for side in sides])):
        return Volume(mean)
    return Volume(0.0, f"in each five-factor projection, {sides[0].why_zero}")


def density(points: np.ndarray, domain: np.ndarray | None = None) -> tuple[float, np.ndarray]:
    """Eq. 3.5, and the share of the assessment points to which each point is the nearest."""
    if not points.shape[1]:
        return 1.0, np.ones(1)
    assessed = _assessment_points(points.shape[1]) if domain is None else domain
    scores, nearest = support(points, assessed, domain)
    return float(scores.mean()), np.bincount(nearest, minlength=len(points)) / len(nearest)


def support(
    points: np.ndarray, assessed: np.ndarray, domain: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """c of Eq. 3.5 at each assessed point, and the number of the point nearest to it."""
    distance, nearest = spatial.KDTree(points).query(assessed)
    sides = np.ones(points.shape[1]) if domain is None else np.ptp(domain, axis=0)
    diagonal = np.linalg.norm(sides)
    return np.interp(distance, [diagonal / 6, diagonal / 2], [1, 0]), nearest


def beyond_hull(points: np.ndarray, assessed: np.ndarray) -> np.ndarray:
    """How far outside the points' hull each assessed point is. Inside, that is negative."""
    if points.shape[1] == 1:
        return np.maximum(points.min() - assessed[:, 0], assessed[:, 0] - points.max())
    faces = _hull(points).equations
    blocks = np.array_split(faces, 1 + len(faces) // 500)
    return np.max([(assessed @ part[:, :-1].T + part[:, -1]).max(axis=1) for part in blocks], 0)


def _hull(points: np.ndarray) -> spatial.ConvexHull:
    try:
        return spatial.ConvexHull(points)
    except spatial.QhullError:  # faces that are almost coplanar, as on a rounded grid
        return spatial.ConvexHull(points, qhull_options="QJ")


def _hull_side(points: np.ndarray, domain: np.ndarray | None) -> Volume:
    """The side of the cube that is as large as the points' hull (Eq. 3.2)."""
    count, dimensions = points.shape
    if not dimensions:
        return Volume(1.0)
    if count <= dimensions:
        return Volume(0.0, f"too few conditions: {count}, where a volume takes {dimensions + 1}")
    rank = np.linalg.matrix_rank(points - points.mean(axis=0), tol=_FLAT * math.sqrt(count))
    if rank < dimensions:
        return Volume(0.0, f"the conditions are coplanar, spanning {rank} of {dimensions} factors")
    if domain is None:
        size = np.ptp(points) if dimensions == 1 else _hull(points).volume
    elif not (size := np.mean(beyond_hull(points, domain) <= 0)):
        return Volume(0.0, "the conditions enclose almost nothing but what is excluded")
    return Volume(min(1.0, float(size)) ** (1 / dimensions))


def _projections(dimensions: int, random: np.random.Generator) -> list[list[int]]:
    if math.comb(dimensions, _PROJECTED) <= _MOST_PROJECTIONS:
        return [list(axes) for axes in itertools.combinations(range(dimensions), _PROJECTED)]
    return [list(random.permutation(dimensions)[:_PROJECTED]) for _ in range(_MOST_PROJECTIONS)]


@functools.cache
def _assessment_points(dimensions: int) -> np.ndarray:
    if not dimensions:
        return np.empty((1, 0))
    from scipy.stats import qmc

    return qmc.LatinHypercube(dimensions, rng=0).random(_ASSESSMENT_POINTS)
