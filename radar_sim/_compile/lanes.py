"""The kernels' memory layout: the same value of eight runs lies side by side."""

import itertools
import math

import numpy as np

from radar_sim._compile.algebra import Array

# One AVX-512 register; narrower machines use several. The random streams depend on this number.
LANES = 8


def to_lanes(by_run: Array, first_lane: int = 0) -> Array:
    """(run, ...) to (..., lane), for up to `LANES` runs. Spare lanes hold NaN."""
    moved = by_run.transpose(*range(1, by_run.ndim), 0)
    padded = np.full((*moved.shape[:-1], LANES), np.nan)
    padded[..., first_lane : first_lane + len(by_run)] = moved
    return padded


def from_lanes(by_lane: Array, lanes: slice) -> Array:
    """(..., lane) to (run, ...), as a view."""
    return by_lane.transpose(-1, *range(by_lane.ndim - 1))[lanes]


def empty_lanes(*shapes: tuple[int, ...]) -> list[Array]:
    """Arrays of (*shape, lane) that start on cache lines, so that no vector spans two."""
    sizes = [LANES * math.prod(shape) for shape in shapes]
    memory = np.empty(sum(sizes) + LANES)
    starts = itertools.accumulate(sizes, initial=-memory.ctypes.data // memory.itemsize % LANES)
    return [
        memory[start : start + size].reshape(*shape, LANES)
        for start, size, shape in zip(starts, sizes, shapes, strict=False)
    ]
