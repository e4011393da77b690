"""Random numbers that belong to a run, whatever the ensemble's size or the number of workers.

Runs come in fixed groups of eight: 0–7, 8–15 and so on. A group has one `SeedSequence` child,
and always draws for all of its runs. Seeding each run apart would cost as much as tracking it.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.lanes import LANES


class Source(IntEnum):
    """Each source has its own stream, so that switching one on leaves the others as they were.

    Stored baselines depend on these numbers: add to them, and never renumber.
    """

    RECEIVER = 0
    RANGE_ENVIRONMENT = 1
    U_ENVIRONMENT = 2
    V_ENVIRONMENT = 3


@dataclass(frozen=True)
class Streams:
    """The streams of one group of runs. Observations are a branch of their own."""

    seed: int
    observed: bool
    group: int

    def of(self, source: Source) -> np.random.Generator:
        key = int(self.observed), self.group, int(source)
        return np.random.Generator(
            np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=key))
        )

    def normals(self, source: Source, *shape: int) -> Array:
        """(*shape, lane) standard normal numbers."""
        return self.of(source).standard_normal((*shape, LANES))
