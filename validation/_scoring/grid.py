"""(curve, time) arrays that are worked through a few curves, or a few times, at once.

A small one is an ordinary array. A large one lies in a temporary file.
"""

import tempfile
import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

MOST_IN_MEMORY = 4_000_000  # values
_STRIP_VALUES = 1 << 20
_CHUNK_VALUES = 1 << 19  # in cache, yet enough that threads seldom wait for the interpreter


def chunks(count: int, values_each: int, size: int = _CHUNK_VALUES) -> Iterator[slice]:
    step = max(1, size // max(1, values_each))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


class OnDisk:
    """Takes `[rows]` for any slice, and `[:, times]` for one of its `strips`.

    It is stored as strips of time, each with its curves in order. A memory map would count as
    the process's own memory.
    """

    def __init__(self, shape: tuple[int, int], dtype: DTypeLike) -> None:
        self.shape, self.dtype = shape, np.dtype(dtype)
        self.strips = list(chunks(shape[1], shape[0], _STRIP_VALUES))
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> np.ndarray:
        parts = []
        for shape in self._seek_each(key):
            parts.append(np.empty(shape, self.dtype))
            self._file.readinto(parts[-1].data)
        return parts[0] if len(parts) == 1 else np.hstack(parts)

    def __setitem__(self, key: Any, values: np.ndarray) -> None:
        start = 0
        for _, width in self._seek_each(key):
            part = np.ascontiguousarray(values[:, start : start + width], self.dtype)
            rest, start = part.data.cast("B"), start + width
            try:
                while rest:
                    rest = rest[self._file.write(rest) :]
            except OSError as error:
                place = f"{tempfile.gettempdir()} (TMPDIR, where a large ensemble is scored)"
                raise OSError(error.errno, error.strerror, place) from None

    def _seek_each(self, key: Any) -> Iterator[tuple[int, int]]:
        """Goes to the part of each strip that the key names, and gives that part's shape."""
        rows, strips = (key[0], [key[1]]) if isinstance(key, tuple) else (key, self.strips)
        first, last, _ = rows.indices(len(self))
        for strip in strips:
            width = strip.stop - strip.start
            self._file.seek((strip.start * len(self) + first * width) * self.dtype.itemsize)
            yield last - first, width


Grid = np.ndarray | OnDisk


def new_grid(shape: tuple[int, int], dtype: DTypeLike) -> Grid:
    is_small = shape[0] * shape[1] <= MOST_IN_MEMORY
    return np.empty(shape, dtype) if is_small else OnDisk(shape, dtype)


def like(grid: Grid, dtype: DTypeLike) -> Grid:
    """Another that takes the same slices."""
    return OnDisk(grid.shape, dtype) if isinstance(grid, OnDisk) else np.empty(grid.shape, dtype)


def by_curve(grid: Grid, first: int = 0) -> Iterator[tuple[slice, np.ndarray]]:
    for some in chunks(len(grid) - first, grid.shape[1]):
        rows = slice(first + some.start, first + some.stop)
        yield rows, grid[rows]


def by_time(grid: Grid) -> Iterator[tuple[slice, np.ndarray]]:
    for times in grid.strips if isinstance(grid, OnDisk) else chunks(grid.shape[1], len(grid)):
        yield times, grid[:, times]


def extremes_of(
    grid: Grid, first: int = 0, counted: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """(time,): the least and the greatest of the curves. NaN where they have none."""
    low, high = np.full((2, grid.shape[1]), np.nan)
    for rows, curves in by_curve(grid, first):
        chosen = curves if counted is None else curves[counted[rows]]
        np.fmin(low, np.fmin.reduce(chosen, initial=np.nan), out=low)
        np.fmax(high, np.fmax.reduce(chosen, initial=np.nan), out=high)
    return low, high
