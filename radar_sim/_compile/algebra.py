"""What NumPy lacks for the models. Each works on numbers, and on traced values alike."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]


def where(condition: Any, if_true: Any, if_false: Any) -> Any:
    """The models' `if`: both sides are computed, and each run takes its own."""
    if hasattr(condition, "select"):
        return np.frompyfunc(condition.select, 2, 1)(if_true, if_false)
    return np.where(condition, if_true, if_false)


def present(values: Array) -> Any:
    """Whether none of the values is NaN."""
    total = values.sum()
    return total >= total


def symmetric(matrix: Array) -> Array:
    """The upper triangle, mirrored. A kernel then never computes the lower one."""
    return np.triu(matrix) + np.triu(matrix, 1).T


def solve(covariance: Array, right: Array) -> Array:
    """covariance⁻¹ @ right, by elimination. A positive definite matrix needs no pivoting."""
    size = len(covariance)
    rows = np.column_stack([covariance, right])
    for i in range(size):
        rows[i] = rows[i] * (1 / rows[i, i])
        for j in range(i + 1, size):
            rows[j] = rows[j] - rows[j, i] * rows[i]
    for i in reversed(range(size)):
        for j in range(i):
            rows[j, size:] = rows[j, size:] - rows[j, i] * rows[i, size:]
    return rows[:, size:].reshape(right.shape)


def squared_distance(vector: Array, covariance: Array) -> Any:
    """vectorᵀ covariance⁻¹ vector, a component at a time: half the cost of `solve`."""
    if not len(vector):
        return 0.0
    slope = covariance[0, 1:] / covariance[0, 0]
    rest = symmetric(covariance[1:, 1:] - np.outer(slope, covariance[0, 1:]))
    return vector[0] ** 2 / covariance[0, 0] + squared_distance(
        vector[1:] - slope * vector[0], rest
    )


def norm(vector: Array) -> Any:
    return np.sqrt(vector @ vector)
