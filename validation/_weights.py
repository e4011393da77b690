"""Weights as users give them, for passes and for spectral lines."""

import numpy as np
from numpy.typing import ArrayLike

from validation._errors import InputError
from validation._scoring.pool import as_numbers
from validation.tables import Column


def as_shares(weights: ArrayLike) -> np.ndarray:
    values = as_numbers(weights, "weights")
    if values.ndim != 1 or not (np.isfinite(values) & (values >= 0)).all() or not values.any():
        raise InputError("weights must be finite numbers, none negative and not all 0")
    scaled = values / values.max()  # their sum could overflow
    return scaled / scaled.sum()


def weights_in(column: Column) -> list[float]:
    weights = column.numbers()
    column.refuse(~(np.isfinite(weights) & (weights >= 0)), "is not a weight of 0 or more")
    if not weights.any():
        raise InputError(f"{column.place}: every weight is 0")
    return weights.tolist()
