"""Wall time and peak memory of the main command, as a user meets them."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial

from benchmarks.timing import best_seconds
from validation.report import Table

_COMMANDS = [
    ("first use", []),
    ("warm", []),
    ("", ["--help"]),
    ("", ["n_mc=199"]),
    ("", ["n_mc=20000"]),
    ("", ["n_mc=2000", "radar.update_interval_s=0.1"]),
]


def measure() -> Table:
    with tempfile.TemporaryDirectory() as cache:
        rows = [[" ".join(words) or note, *_run(words, cache)] for note, words in _COMMANDS]
    return Table(["python -m experiments.run", "s", "peak MB"], rows, "Each with its report.")


def report_cost() -> Table:
    with tempfile.TemporaryDirectory() as cache:
        jobs = {
            report: partial(_run, ["n_mc=199", f"report={report}"], cache)
            for report in ("true", "false")
        }
        seconds = best_seconds(jobs, 4)
    row = [seconds["true"], seconds["false"], seconds["true"] / seconds["false"]]
    return Table(["s with the report", "s without", "ratio"], [row], "n_mc=199, best of 8.")


def _run(arguments: list[str], cache: str) -> tuple[float, float]:
    # Peak memory is inherited across a fork, so a small process starts the command and reports.
    probe = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", probe, sys.executable, "-m", "experiments.run", *arguments]
    with tempfile.TemporaryDirectory() as directory:
        start = time.perf_counter()
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
        peak = int(subprocess.check_output(command, cwd=directory, env=environment))
        return time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3)
