"""Factors, and the columns that they give a model."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Factor:
    """Continuous from `low` to `high`, or categorical if it has `levels`."""

    name: str
    low: float = 0.0
    high: float = 1.0
    log: bool = False
    levels: tuple[Any, ...] = ()

    def value(self, coordinate: float) -> Any:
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
