"""Random numbers that belong to a run, whatever the ensemble's size or the number of workers.

Runs come in fixed groups of eight: 0–7, 8–15 and so on. A group has one `SeedSequence` child,
and always draws for all of its runs. Seeding each run apart would cost as much as tracking it.
"""

import functools
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from radar_sim._sensor.normals import words_of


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
        return np.random.Generator(self._bits(source, channel))

    def words(self, source: Source, channel: int = 0) -> np.ndarray:
        """The same stream, as `fill_normal` takes it."""
        return words_of(self._bits(source, channel))

    def _bits(self, source: Source, channel: int) -> np.random.SFC64:
        # A further channel gets a longer key, so that it cannot meet the next source's number.
        own = (source + channel,) if channel < 3 else (source, channel)
        # This is SeedSequence(seed, spawn_key=(observed, group, *own)), which is slower to make.
        key = [*_in_parts(self.seed, at_least=4), self.observed, *_in_parts(self.group), *own]
        return np.random.SFC64(np.array(key, np.uint32))


@functools.lru_cache(maxsize=64)
def _in_parts(number: int, at_least: int = 1) -> tuple[int, ...]:
    """Of 32 bits, the lowest first."""
    length = max(int(number).bit_length(), 32 * at_least)
    return tuple(int(number) >> shift & 0xFFFFFFFF for shift in range(0, length, 32))
