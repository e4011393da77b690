"""Combinations of the factors in which the system will not operate."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Exclusion:
    """A box in the unit cube, at some levels. Its faces inside the scope are not excluded."""

    text: str
    bounds: dict[int, tuple[float, float]]
    """For some continuous factors, by number."""
    levels: dict[int, list[int]]
    """For some categorical factors, by number."""

    def holds(self, cube: np.ndarray, levels: np.ndarray) -> np.ndarray:
        held = np.ones(len(cube), bool)
        for axis, (low, high) in self.bounds.items():
            held &= (low < cube[:, axis]) & (cube[:, axis] < high)
        for axis, numbers in self.levels.items():
            held &= np.isin(levels[..., axis], numbers)
        return held


def open_bounds(low: float, high: float, rounding: float) -> tuple[float, float]:
    """An end that reaches the edge of the scope takes the edge with it."""
    return (
        low + rounding if low > rounding else -math.inf,
        high - rounding if high < 1 - rounding else math.inf,
    )
