"""One table and one figure for a sweep: `python -m experiments.sweep MULTIRUN_DIR`.

`experiments.run -m` does this by itself when it ends.
"""

import argparse
import sys
from pathlib import Path

from experiments._sweeps.jobs import read_jobs
from experiments._sweeps.summary import csv_table, figure, page
from validation._errors import BAD_INPUT, exit_code
from validation._files import write_atomically
from validation._report.terminal import show
from validation._tables import write_csv


def summarise(directory: Path) -> int:
    """Write sweep.csv and sweep.png. Returns a non-zero exit code if any job failed."""
    jobs = read_jobs(directory)
    write_atomically(directory / "sweep.png", figure(jobs))
    write_csv(directory / "sweep.csv", *csv_table(jobs))
    show(page(jobs))
    print(f"Results: {directory / 'sweep.csv'} and sweep.png")
    return BAD_INPUT if any(job.card is None for job in jobs) else 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m experiments.sweep", description=__doc__)
    parser.add_argument("directory", type=Path, help="the sweep's directory")
    sys.exit(exit_code(lambda: summarise(parser.parse_args().directory)))
