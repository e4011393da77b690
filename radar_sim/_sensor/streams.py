"""Random numbers that belong to a run, whatever the ensemble's size or the number of workers.

Runs come in fixed groups of eight: 0–7, 8–15 and so on. A group has one `SeedSequence` child,
and always draws for all of its runs. Seeding each run apart would cost as much as tracking it.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np


class Source(IntEnum):
    """Each source has its own stream, so that switching one on leaves the others as they were.

    Stored baselines depend on these numbers: add to them, and never renumber.
    """

    RECEIVER = 0
    GAUSS_MARKOV = 1  # these four have one number for each of the first three channels
    PASS_EFFECTS = 4
    BURSTS = 7
    SWAY = 10
    FLUCTUATION = 13
    DETECTION = 14
    SIGMA_EFFECT = 15  # and these two as well
    TIME_ROUNDING = 18


@dataclass(frozen=True)
class Streams:
    """The streams of one group of runs. Observations are a branch of their own."""

    seed: int
    observed: bool
    group: int

    def of(self, source: Source, channel: int = 0) -> np.random.Generator:
        # A further channel gets a longer key, so that it cannot meet the next source's number.
        own = (source + channel,) if channel < 3 else (source, channel)
        key = int(self.observed), self.group, *own
        return np.random.Generator(
            np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=key))
        )
