"""Times jobs against each other."""

import math
import time
from collections.abc import Callable, Mapping

Job = Callable[[], object]


def best_seconds(jobs: Mapping[str, Job], rounds: int) -> dict[str, float]:
    """The jobs take turns, so that a busy spell on the machine slows them all."""
    best = dict.fromkeys(jobs, math.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - start)
    return best
