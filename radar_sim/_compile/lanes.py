"""The kernels' memory layout: the same value of eight runs lies side by side."""

import math

import numpy as np

from radar_sim._compile.algebra import Array

LANES = 8  # float64 values in one AVX-512 register; narrower machines use several registers


def to_lanes(by_run: Array) -> Array:
    """(run, ...) to (..., lane), for up to `LANES` runs. Spare lanes hold NaN."""
    moved = by_run.transpose(*range(1, by_run.ndim), 0)
    if len(by_run) == LANES:
        return np.require(moved, np.float64, ["C", "W"])
    padded = np.full((*moved.shape[:-1], LANES), np.nan)
    padded[..., : len(by_run)] = moved
    return padded


def from_lanes(by_lane: Array, n_runs: int) -> Array:
    """(..., lane) to (run, ...), as a view that `to_lanes` undoes without a copy."""
    return by_lane.transpose(-1, *range(by_lane.ndim - 1))[:n_runs]


def empty_lanes(*shape: int) -> Array:
    """An array of (*shape, lane) that starts on a cache line, so that no vector spans two."""
    size = LANES * math.prod(shape)
    padded = np.empty(size + LANES)
    skip = -padded.ctypes.data // padded.itemsize % LANES
    return padded[skip : skip + size].reshape(*shape, LANES)
