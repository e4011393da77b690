"""One row of the trial table: a claim, a kind of data, and the limit that must hold."""

import importlib
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

COMMANDS = ("score", "compare", "level", "spectrum", "campaign")
_SECOND_LOOK = 8


class Claim(NamedTuple):
    """A limit on the mean of what a trial returns."""

    text: str
    limit: float
    at_most: bool
    is_rate: bool = True


VALID_REJECTED = Claim("A valid model is rejected", 0.08, at_most=True)
BAD_ACCEPTED = Claim("A model beyond the margin is called within", 0.05, at_most=True)
GROSS_FOUND = Claim("A gross mismatch is found, or called undecidable", 0.9, at_most=False)
LEVELS_SHORT = Claim("Levels by which a perfect model falls short", 1.0, True, is_rate=False)
WORSE_GAINS = Claim("Levels that a worse model gains", 0.0, True, is_rate=False)


@dataclass(frozen=True)
class Cell:
    claim: Claim
    data: str
    """In words, and unique for the command and claim."""
    trial: Callable[[np.random.Generator], float]
    """Makes one data set, runs the command, and says whether, or by how much, the claim applies."""
    trials: int = 200
    in_tests: int = 0
    """How many of those trials the test suite repeats."""

    def run(self, trials: int, first: int = 0) -> np.ndarray:
        seed = zlib.crc32(f"{self.claim.text}: {self.data}".encode())
        return np.array(
            [self.trial(np.random.default_rng([seed, i])) for i in range(first, trials)], float
        )

    def excess(self, outcomes: np.ndarray) -> float:
        """How far their mean is on the wrong side of the limit."""
        return float(outcomes.mean() - self.claim.limit) * (1 if self.claim.at_most else -1)

    def breaks(self, outcomes: np.ndarray) -> bool:
        """Whether the outcomes are beyond the limit by more than chance gives once in 1,000."""
        from scipy import stats

        claim, n = self.claim, len(outcomes)
        if claim.is_rate:
            side = "greater" if claim.at_most else "less"
            return stats.binomtest(int(outcomes.sum()), n, claim.limit, side).pvalue < 1e-3
        return self.excess(outcomes) > stats.t.isf(1e-3, n - 1) * stats.sem(outcomes) + 1e-9


def cells_of(command: str) -> list[Cell]:
    return list(importlib.import_module(f"benchmarks.trials.{command}").cells())


def run_cell(task: tuple[str, int, float]) -> np.ndarray:
    """For a worker, which gets a command, the cell's place in its list, and a factor on trials."""
    command, index, scale = task
    cell = cells_of(command)[index]
    trials = max(2, round(scale * cell.trials))
    outcomes = cell.run(trials)
    if cell.excess(outcomes) > 1e-9:  # among hundreds of cells, some are so by chance
        outcomes = np.concatenate([outcomes, cell.run(_SECOND_LOOK * trials, first=trials)])
    return outcomes
