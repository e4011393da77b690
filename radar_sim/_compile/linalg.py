"""numpy.linalg for small matrices, without a branch. Where NumPy would raise, these give NaN."""

from typing import Any

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.traced import UntraceableError


def _triangular(matrix: Array, right: Array) -> tuple[Array, Any]:
    """Gaussian elimination with partial pivoting, and the sign that the swaps give."""
    if matrix.ndim != 2 or len(matrix) != matrix.shape[1] or len(right) != len(matrix):
        raise UntraceableError(f"numpy.linalg needs one square matrix, not {matrix.shape}")
    rows, sign = np.column_stack([matrix, right]), np.array(1.0)
    for i in range(len(rows)):
        for j in range(i + 1, len(rows)):
            swap = abs(rows[j, i]) > abs(rows[i, i])
            rows[[i, j], i:] = np.where(swap, rows[[j, i], i:], rows[[i, j], i:])
            sign = np.where(swap, -sign, sign)
        for j in range(i + 1, len(rows)):
            rows[j, i + 1 :] -= rows[j, i] / rows[i, i] * rows[i, i + 1 :]
    return rows, sign


def solve(a: Array, b: Array) -> Array:
    rows, size = _triangular(a, b)[0], len(a)
    for i in reversed(range(size)):
        rows[i, size:] /= rows[i, i]
        for j in range(i):
            rows[j, size:] -= rows[j, i] * rows[i, size:]
    return rows[:, size:].reshape(b.shape)


def inv(a: Array) -> Array:
    return solve(a, np.eye(len(a)))


def det(a: Array) -> Any:
    rows, sign = _triangular(a, np.empty((len(a), 0)))
    pivots = np.diagonal(rows)
    return np.where((pivots == 0).any(), 0.0, sign * np.prod(pivots))


def slogdet(a: Array) -> tuple[Any, Any]:
    rows, sign = _triangular(a, np.empty((len(a), 0)))
    return sign * np.prod(np.sign(np.diagonal(rows))), np.log(abs(np.diagonal(rows))).sum()


def cholesky(a: Array, *, upper: bool = False) -> Array:
    a = a.T if upper else a
    lower = a * 0.0
    for j in range(len(a)):
        column = a[j:, j] - (lower[j:, :j] * lower[j, :j]).sum(axis=1)
        lower[j:, j] = column / np.sqrt(column[0])
    return lower.T if upper else lower


def norm(x: Array, ord: Any = None, axis: int | None = None, keepdims: bool = False) -> Any:
    is_vector = x.ndim == 1 or isinstance(axis, int)
    if ord in (None, "fro") or (is_vector and ord == 2):
        return np.sqrt((x * x).sum(axis=axis, keepdims=keepdims))
    if not is_vector or ord not in (1, np.inf):
        raise UntraceableError(f"np.linalg.norm cannot be compiled with ord={ord!r}")
    return (np.sum if ord == 1 else np.max)(abs(x), axis=axis, keepdims=keepdims)


FUNCTIONS = {getattr(np.linalg, f.__name__): f for f in (solve, inv, det, slogdet, cholesky, norm)}
