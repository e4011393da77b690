"""What NumPy lacks for the models. Each works on numbers, and on traced values alike."""

from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]


def present(values: Array) -> Any:
    """Whether none of the values is NaN."""
    return ~np.isnan(values.sum())


def symmetric(matrix: Array) -> Array:
    """The upper triangle, mirrored. A program then never computes the lower one."""
    rows, columns = np.indices(matrix.shape)
    return matrix[np.minimum(rows, columns), np.maximum(rows, columns)]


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
