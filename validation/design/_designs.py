"""Where to run the simulation, and how often."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np

from validation._checks import check
from validation._errors import InputError
from validation._extras import optional
from validation.design._factors import Factor, model_matrix

DesignName = Literal[
    "full_factorial",
    "fractional_factorial",
    "central_composite",
    "d_optimal",
    "latin_hypercube",
    "maximin",
    "fast_flexible_filling",
    "hybrid",
]
Goal = Literal["compare", "explore"]
Randomness = Literal["none", "low", "high"]
Factors = Sequence[Factor]

MAX_POINTS = 2000
_MAX_CANDIDATES = 1024
_REPLICATED_SHARE = 4  # a hybrid design repeats one point in this many

# The handbook's Table 5, with one design to stand for each of its families.
_TABLE_5: dict[tuple[Randomness, Goal], tuple[str, DesignName]] = {
    ("none", "compare"): ("a hybrid design", "hybrid"),
    ("none", "explore"): ("a space-filling design", "fast_flexible_filling"),
    ("low", "compare"): ("a classical design", "d_optimal"),
    ("low", "explore"): ("a hybrid design", "hybrid"),
    ("high", "compare"): ("a classical design with replicates", "d_optimal"),
    ("high", "explore"): ("a classical design with replicates", "d_optimal"),
}


def recommend(randomness: Randomness, goal: Goal) -> tuple[str, DesignName]:
    """Look a design up in the handbook's Table 5.

    Args:
        randomness: How much the simulation's runs vary: "none", "low" or "high".
        goal: To "compare" with live tests, or to "explore".

    Returns:
        The family in words, and the name of one member for `layout`.

    Example:
        >>> from validation.design import recommend
        >>> recommend("low", "explore")
        ('a hybrid design', 'hybrid')
    """
    check("randomness", randomness, Randomness)
    check("goal", goal, Goal)
    return _TABLE_5[randomness, goal]


def make_design(
    name: DesignName, factors: Factors, n_points: int, replicates: int, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """(point, factor) coordinates, and each point's runs. Factorials ignore `n_points`."""
    points = _BUILDERS[name](factors, n_points, np.random.default_rng(seed))
    counts = np.full(len(points), replicates)
    if name == "hybrid":  # neighbours in the list are neighbours in space, so these are spread out
        counts[np.arange(len(points)) % _REPLICATED_SHARE > 0] = 1
    return _snapped(factors, points), counts


def _pydoe() -> Any:
    return optional("pydoe", "stats")


def _snapped(factors: Factors, points: np.ndarray) -> np.ndarray:
    """Each categorical coordinate at the middle of its level."""
    columns = zip(factors, points.T, strict=True)
    return np.column_stack([f.grid(0)[f.level_index(c)] if f.levels else c for f, c in columns])


def _check_count(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(f"the design has {count:,} points; the limit is {MAX_POINTS:,}")


def _crossed(factors: Factors, chosen: list[int], base: np.ndarray) -> np.ndarray:
    """A design on the chosen factors, repeated at every combination of the others' levels."""
    others = [index for index in range(len(factors)) if index not in chosen]
    grids = [factors[index].grid(2) for index in others]
    _check_count(len(base) * math.prod(map(len, grids)))
    rows = [[*point, *levels] for levels in itertools.product(*grids) for point in base]
    return np.array(rows)[:, np.argsort(chosen + others)]


def _full_factorial(factors: Factors, n_points: int, random: np.random.Generator) -> np.ndarray:
    return _crossed(factors, [], np.empty((1, 0)))


def _fractional(factors: Factors, n_points: int, random: np.random.Generator) -> np.ndarray:
    """Resolution IV: no main effect is confused with a two-factor interaction."""
    two_level = [index for index, factor in enumerate(factors) if len(factor.grid(2)) == 2]
    if len(two_level) < 4:
        return _full_factorial(factors, n_points, random)
    return _crossed(factors, two_level, (_pydoe().fracfact_by_res(len(two_level), 4) + 1) / 2)


def _central_composite(factors: Factors, n_points: int, random: np.random.Generator) -> np.ndarray:
    """Face-centred, so that no point leaves the factors' ranges."""
    continuous = [index for index, factor in enumerate(factors) if not factor.levels]
    if len(continuous) < 2:
        raise InputError("a central composite design needs two continuous factors or more")
    _check_count(2 ** len(continuous))
    coded = _pydoe().ccdesign(len(continuous), center=(0, 1), face="faced")
    return _crossed(factors, continuous, (coded + 1) / 2)


def d_optimal(
    factors: Factors, n_points: int, random: np.random.Generator, curved: Factors | None = None
) -> np.ndarray:
    """For the richest model that the points allow: main effects, squares, then interactions.

    pydoe's exchange forms a determinant for each swap, too slow for hundreds of candidates.
    """
    grids = [factor.grid(3) for factor in factors]
    if math.prod(map(len, grids)) <= _MAX_CANDIDATES:
        candidates = np.array(list(itertools.product(*grids)))
    else:
        candidates = np.column_stack([random.choice(grid, _MAX_CANDIDATES) for grid in grids])
    curved = factors if curved is None else curved
    for interactions, squared in (True, curved), (False, curved), (False, ()):
        matrix = model_matrix(factors, candidates, interactions, squared)
        if matrix.shape[1] <= n_points:
            tries = (_exchange(matrix, random.choice(len(matrix), n_points)) for _ in range(10))
            best = max(tries, key=lambda rows: np.linalg.slogdet(matrix[rows].T @ matrix[rows])[1])
            return candidates[np.sort(best)]
    raise InputError(f"a D-optimal design on these factors needs {matrix.shape[1]} points or more")


def _exchange(matrix: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Fedorov's algorithm: make the swap that most raises det(XᵀX), until none does."""
    while True:
        chosen = matrix[rows]
        weighted = matrix @ np.linalg.inv(chosen.T @ chosen + 1e-4 * np.eye(matrix.shape[1]))
        variance = (weighted * matrix).sum(axis=1)
        gain = np.outer(1 + variance, 1 - variance[rows]) + (weighted @ chosen.T) ** 2
        enters, leaves = np.unravel_index(np.argmax(gain), gain.shape)
        if gain[enters, leaves] < 1 + 1e-4:
            return rows
        rows[leaves] = enters


def _latin_hypercube(factors: Factors, n_points: int, random: np.random.Generator) -> np.ndarray:
    from scipy.stats import qmc

    return qmc.LatinHypercube(len(factors), optimization="random-cd", rng=random).random(n_points)


def _maximin(factors: Factors, n_points: int, random: np.random.Generator) -> np.ndarray:
    return np.asarray(_pydoe().maximin_design(n_points, len(factors), iterations=2000, seed=random))


def _fast_flexible(factors: Factors, n_points: int, random: np.random.Generator) -> np.ndarray:
    """Centroids of Ward clusters (Lekivetz and Jones). Neighbours take turns at the levels."""
    from scipy.cluster.hierarchy import fcluster, ward

    cloud = random.random((max(3000, 3 * n_points), len(factors)))
    continuous = [not factor.levels for factor in factors]
    points = cloud[:n_points].copy()
    if any(continuous):
        labels = fcluster(ward(cloud[:, continuous]), n_points, "maxclust")  # in the tree's order
        points = np.array([cloud[labels == label].mean(axis=0) for label in np.unique(labels)])
    for column, factor in zip(points.T, factors, strict=True):
        if factor.levels:
            rounds = [random.permutation(factor.grid(0)) for _ in column]
            column[:] = np.concatenate(rounds)[: len(column)]
    return points


_BUILDERS: dict[DesignName, Callable[[Factors, int, np.random.Generator], np.ndarray]] = {
    "full_factorial": _full_factorial,
    "fractional_factorial": _fractional,
    "central_composite": _central_composite,
    "d_optimal": d_optimal,
    "latin_hypercube": _latin_hypercube,
    "maximin": _maximin,
    "fast_flexible_filling": _fast_flexible,
    "hybrid": _fast_flexible,
}
