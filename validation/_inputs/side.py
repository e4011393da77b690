"""One side of a comparison, whichever format it came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from validation._radar.table import TABLE_1
from validation.tables._names import name_key

OBSERVED_NAMES = ("observed", "observation", "obs")
MAX_SAMPLES = 250_000_000  # of one metric: 2 GB, if it must be loaded whole
_TABLE_1_SPELLINGS = {name_key(name): name for name in TABLE_1}


@dataclass(frozen=True)
class Unread:
    """A (run, time) array in a file. A slice of its runs is read when it is asked for."""

    shape: tuple[int, int]
    read: Callable[[slice], np.ndarray]

    def __getitem__(self, runs: slice) -> np.ndarray:
        return self.read(runs)

    def __array__(self, dtype: object = None, copy: object = None) -> np.ndarray:
        return self.read(slice(None))


@dataclass(frozen=True)
class StoredMetric:
    """`load` gives the (run, time) array, so that large files are read one metric at a time."""

    load: Callable[[], np.ndarray]
    unit: str | None = None
    long_name: str | None = None
    unread: Unread | None = None
    """Stands in for the array where that is too large to load."""

    @classmethod
    def holding(cls, values: np.ndarray, unit: str | None = None) -> "StoredMetric":
        return cls(lambda: values, unit)


@dataclass(frozen=True)
class Side:
    """A simulation or an observation. `time` is strictly increasing, and zero at `epoch`."""

    path: Path
    time: np.ndarray
    time_unit: str
    n_runs: int
    metrics: dict[str, StoredMetric]
    epoch: np.datetime64 | None = None
    from_dates: bool = False  # then time zero is merely the first row, and means nothing else
    named_after_file: bool = False  # true of a wide table's one metric
    notes: list[str] = field(default_factory=list)
    conditions: dict[str, str] = field(default_factory=dict)
    geometry: dict[str, np.ndarray] = field(default_factory=dict)
    unmapped: frozenset[str] = frozenset()  # names in the column map that it has no use for


def usual_spelling(name: str) -> str:
    """TR-1134's spelling of one of its metrics. Any other name is kept."""
    return _TABLE_1_SPELLINGS.get(name_key(name), name)
