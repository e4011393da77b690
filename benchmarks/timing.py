"""Times jobs against each other."""

import math
import timeit
from collections.abc import Callable, Mapping

Job = Callable[[], object]


def best_seconds(jobs: Mapping[str, Job], rounds: int) -> dict[str, float]:
    """The jobs take turns, so that a busy spell on the machine slows them all.

    Each runs twice in a row, as a virtual machine may have given idle memory back to its host.
    """
    best = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            best[name] = min(best[name], *timeit.repeat(job, repeat=2, number=1))
    return best
