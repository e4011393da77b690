"""Weights: as a user gives them, or from pairwise judgements (the analytic hierarchy process)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from validation._errors import InputError
from validation._scoring.pool import as_numbers
from validation._weights import as_shares

# Saaty's mean consistency index of random matrices, by size. Two items cannot be inconsistent.
_RANDOM_INDEX = {3: 0.58, 4: 0.90, 5: 1.12, 6: 1.24, 7: 1.32, 8: 1.41, 9: 1.45, 10: 1.49}
_ACCEPTABLE_RATIO = 0.1
_ROUNDING = 0.05  # 0.13 passes for 1/8


@dataclass(frozen=True)
class Priorities:
    weights: np.ndarray
    consistency_ratio: float
    """NaN for a matrix that is not reciprocal, where it means nothing."""
    note: str


def priorities(judgements: ArrayLike) -> Priorities:
    """The principal eigenvector of a matrix whose (i, j) says how far i outweighs j."""
    matrix = _checked(judgements)
    size = len(matrix)
    values, vectors = np.linalg.eig(matrix)
    principal = values.real.argmax()
    weights = as_shares(np.abs(vectors[:, principal]))
    if len(pairs := np.argwhere(np.triu(np.abs(matrix * matrix.T - 1) > _ROUNDING))):
        listing = "; ".join(
            f"({i + 1}, {j + 1}) is {matrix[i, j]:.3g} and ({j + 1}, {i + 1}) is {matrix[j, i]:.3g}"
            for i, j in pairs
        )
        note = f"The AHP matrix is not reciprocal, so its weights are in doubt: {listing}."
        return Priorities(weights, np.nan, note)
    excess = max(0.0, values[principal].real - size)
    ratio = float(excess / (size - 1) / _RANDOM_INDEX[size]) if size > 2 else 0.0
    advice = "" if ratio < _ACCEPTABLE_RATIO else f" From {_ACCEPTABLE_RATIO} up, revise it."
    return Priorities(weights, ratio, f"The AHP matrix's consistency ratio is {ratio:.3f}.{advice}")


def _checked(judgements: ArrayLike) -> np.ndarray:
    matrix, largest = as_numbers(judgements, "the AHP matrix"), max(_RANDOM_INDEX)
    if matrix.ndim != 2 or not 0 < len(matrix) == matrix.shape[1] <= largest:
        raise InputError(f"an AHP matrix is square with up to {largest} rows, not {matrix.shape}")
    if not (np.isfinite(matrix) & (matrix > 0)).all() or (matrix.diagonal() != 1).any():
        raise InputError("an AHP matrix holds positive numbers, with 1 on its diagonal")
    return matrix
