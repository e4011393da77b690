"""A user's table of results, as points of the unit cube."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np

from validation._errors import InputError
from validation.design._factors import Factor, checked_factors
from validation.tables import read_table
from validation.tables._table import listed

Results = Mapping[str, Any] | str | PathLike[str]
"""Columns by name, such as a pandas frame; or a file."""


def columns_of(table: Results, names: Sequence[str]) -> list[np.ndarray]:
    if isinstance(table, str | PathLike):
        found = map(read_table(table).require, names)
        return [c.measured() if c.is_numeric else np.char.strip(c.text()) for c in found]
    if lacking := [name for name in names if name not in table]:
        raise InputError(
            f"the table has no column {lacking[0]!r}; it has {listed(map(str, table))}"
        )
    columns = [np.asarray(table[name]) for name in names]
    if len({column.shape for column in columns}) > 1 or columns[0].ndim != 1:
        raise InputError(f"the columns {listed(names)} must be lists of one length")
    return columns


def factors_of(table: Results, given: Sequence[Factor | str]) -> list[Factor]:
    """A bare name takes the range, or the levels, that its column has."""
    return checked_factors([f if isinstance(f, Factor) else _spanning(table, f) for f in given])


def _spanning(table: Results, name: str) -> Factor:
    (column,) = columns_of(table, [name])
    if column.dtype.kind in "fiu" and len(known := column[np.isfinite(column)]):
        return Factor(name, float(known.min()), float(known.max()))
    return Factor(name, levels=tuple(dict.fromkeys(column.tolist())))


def points_of(table: Results, factors: Sequence[Factor]) -> np.ndarray:
    """(row, factor)."""
    columns = columns_of(table, [factor.name for factor in factors])
    return np.column_stack([f.coordinates(c) for f, c in zip(factors, columns, strict=True)])
