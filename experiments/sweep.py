"""One table and one figure for a sweep. `experiments.run -m` does this by itself when it ends."""

import argparse
import sys
from pathlib import Path

from experiments._sweeps.summary import report_on
from validation.commands import exit_code


def start() -> int:
    parser = argparse.ArgumentParser(prog="python -m experiments.sweep", description=__doc__)
    parser.add_argument("directory", type=Path, help="the sweep's directory")
    return exit_code(lambda: report_on(parser.parse_args().directory))


if __name__ == "__main__":
    sys.exit(start())
