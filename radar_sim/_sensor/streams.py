"""Random numbers that belong to a run, whatever the ensemble's size or the number of workers."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np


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
    """The streams of a few runs. Observations are a branch of their own."""

    seed: int
    observed: bool
    runs: range

    def of(self, source: Source) -> list[np.random.Generator]:
        """One generator for each run."""
        keys = [(int(self.observed), run, int(source)) for run in self.runs]
        seeds = [np.random.SeedSequence(self.seed, spawn_key=key) for key in keys]
        return [np.random.Generator(np.random.SFC64(seed)) for seed in seeds]

    def normals(self, source: Source, *shape: int) -> np.ndarray:
        """(run, *shape) standard normal numbers."""
        drawn = np.empty((len(self.runs), *shape))
        for generator, row in zip(self.of(source), drawn, strict=True):
            generator.standard_normal(out=row)
        return drawn
