"""Factors, and the columns that they give a model."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from validation._checks import check
from validation._errors import InputError
from validation._scoring.pool import as_numbers


@dataclass(frozen=True)
class Factor:
    """Continuous from `low` to `high`, or categorical if it has `levels`."""

    name: str
    low: float = 0.0
    high: float = 1.0
    log: bool = False
    levels: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        if self.levels:
            if not len(set(map(str, self.levels))) == len(self.levels) > 1:
                raise InputError(f"factor {self.name!r} needs two or more different levels")
            return
        check(f"factor {self.name!r}: low", self.low, float, **({"above": 0} if self.log else {}))
        check(f"factor {self.name!r}: high", self.high, float, above=self.low)

    def coordinates(self, values: np.ndarray) -> np.ndarray:
        """The inverse of `value`."""
        if self.levels:
            places = {
                _level_key(level): at for level, at in zip(self.levels, self.grid(0), strict=True)
            }
            found = np.array([places.get(_level_key(value), np.nan) for value in values])
        else:
            scale = np.log if self.log else np.asarray
            numbers = as_numbers(values, f"factor {self.name!r}")
            with np.errstate(all="ignore"):
                found = (scale(numbers) - scale(self.low)) / (scale(self.high) - scale(self.low))
        if (odd := ~np.isfinite(found)).any():
            row = odd.argmax()
            raise InputError(
                f"factor {self.name!r} cannot be {str(values[row])!r}, as in row {row + 1}"
            )
        return found

    def value(self, coordinate: float) -> Any:
        """The setting at a coordinate from 0 to 1."""
        if self.levels:
            return self.levels[int(self.level_index(np.array(coordinate)))]
        if self.log:
            return float(f"{self.low * (self.high / self.low) ** coordinate:.6g}")
        return float(f"{self.low + (self.high - self.low) * coordinate:.10g}")

    def level_index(self, coordinates: np.ndarray) -> np.ndarray:
        return np.minimum(coordinates * len(self.levels), len(self.levels) - 1).astype(int)

    def grid(self, count: int) -> np.ndarray:
        """The coordinates of every level, or of `count` even steps."""
        if self.levels:
            return (np.arange(len(self.levels)) + 0.5) / len(self.levels)
        return np.linspace(0, 1, count)

    def columns(self, coordinates: np.ndarray) -> np.ndarray:
        """(point, column) from −1 to 1. A categorical factor has one fewer than its levels."""
        if not self.levels:
            return 2 * coordinates[:, None] - 1
        indicators = np.eye(len(self.levels))[self.level_index(coordinates)]
        return indicators[:, 1:] - indicators[:, :1]


def _level_key(level: object) -> str:
    """A file gives the level 2 back as 2.0."""
    return str(level).removesuffix(".0")


def checked_factors(factors: Sequence[Factor]) -> list[Factor]:
    if not factors or not all(isinstance(factor, Factor) for factor in factors):
        raise InputError("factors must be a list of one Factor or more")
    if len({factor.name for factor in factors}) < len(factors):
        raise InputError("two factors have the same name")
    return list(factors)


def model_matrix(
    factors: Sequence[Factor],
    points: np.ndarray,
    interactions: bool = False,
    squared: Sequence[Factor] = (),
) -> np.ndarray:
    """An intercept and the main effects, then two-factor interactions and squares if asked for."""
    main = [
        factor.columns(coordinates) for factor, coordinates in zip(factors, points.T, strict=True)
    ]
    pairs = itertools.combinations(main, 2) if interactions else ()
    products = [(a[:, :, None] * b[:, None]).reshape(len(points), -1) for a, b in pairs]
    squares = [c**2 for f, c in zip(factors, main, strict=True) if f in squared and not f.levels]
    return np.hstack([np.ones((len(points), 1)), *main, *products, *squares])
