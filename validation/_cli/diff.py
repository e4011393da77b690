"""Compare two scorecards. Exits 0 if they agree, 1 if they differ and 2 for bad input."""

import argparse
from pathlib import Path

from validation._cli.options import add_out
from validation._scorecard.difference import diff


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("before", type=Path, help="a scorecard.json, or its directory")
    parser.add_argument("after", type=Path, help="another")
    add_out(parser)


def run(arguments: argparse.Namespace) -> int:
    difference = diff(arguments.before, arguments.after)
    difference.show(arguments.out)
    return int(difference.differ)
