"""The result of a simulation."""

from dataclasses import dataclass, field

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._table_1 import METRICS, Metric


@dataclass(frozen=True, eq=False)
class Runs:
    """Metrics of some runs on one pass. A missing sample is NaN."""

    time: Array
    """(time,) in seconds after `epoch`."""
    metrics: dict[str, Array]
    """Table 1's code name -> (run, time)."""
    epoch: np.datetime64 | None = None
    """UTC, if known."""
    descriptions: dict[str, Metric] = field(default_factory=METRICS.copy)
    """Each metric's `long_name` and `units`."""
    geometry: dict[str, Array] = field(default_factory=dict)
    """The truth's range, range rate, azimuth and elevation, as in `Pass.geometry`."""

    def __len__(self) -> int:
        return len(next(iter(self.metrics.values())))

    def run(self, index: int) -> dict[str, Array]:
        """One run, as name -> (time,): the form in which an observation is scored."""
        return {name: values[index] for name, values in self.metrics.items()}
