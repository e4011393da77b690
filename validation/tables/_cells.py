"""The text of a column's cells, held compactly."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

_SEPARATOR = "\0"  # neither accepted text nor XML can hold one


class Cells:
    """Cells joined into a string for each block of rows.

    A Python string for each of millions of cells would fill the memory, and joined cells can be
    searched and edited at the speed of C.
    """

    def __init__(self) -> None:
        self._blocks: list[str] = []

    def extend(self, cells: Iterable[str]) -> "Cells":
        self._blocks.append(_SEPARATOR.join(cells))
        return self

    def __iter__(self) -> Iterator[str]:
        return map(str.strip, chain.from_iterable(map(split, self._blocks)))

    def __getitem__(self, row: int) -> str:
        return next(islice(self, row, None))

    def blocks(self) -> Iterator[str]:
        return iter(self._blocks)

    def holding(self, sign: str) -> Iterator[str]:
        """The cells in which `sign` occurs."""
        blocks = (split(block) for block in self._blocks if sign in block)
        return (cell.strip() for cell in chain.from_iterable(blocks) if sign in cell)

    def empty(self) -> np.ndarray:
        """For each row, whether its cell is empty."""
        return np.array([not cell for cell in self])


def split(block: str) -> list[str]:
    return block.split(_SEPARATOR)
