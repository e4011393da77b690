"""Combine many scored passes into one verdict. Exits 0 whatever it is, and 2 for bad input."""

import argparse
import dataclasses
from pathlib import Path

from validation._campaign.combine import combine
from validation._campaign.files import read_passes, read_weights
from validation._cli.options import add_alpha, add_out
from validation.tables._options import add_table_arguments, table_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "passes",
        type=Path,
        nargs="+",
        metavar="RUN_DIR",
        help="run directories, sweeps or scorecards; or one table with a column 'p_value'",
    )
    parser.add_argument(
        "--weights", type=Path, metavar="TABLE", help="columns 'pass' (or a pattern) and 'weight'"
    )
    parser.add_argument(
        "--two-sided", action="store_true", help="a table's large p-tails are a mismatch too"
    )
    add_alpha(parser, "the risk of rejecting a valid simulation")
    add_out(parser)
    add_table_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    options = table_options(arguments)
    given = read_passes(arguments.passes, options)
    weights = given.weights
    if arguments.weights:
        unmapped = dataclasses.replace(options, columns={}, sheet=None)
        weights = read_weights(arguments.weights, list(given.passes), unmapped)
    result = combine(given.passes, arguments.alpha, weights, arguments.two_sided, given.notes)
    result.show(arguments.out)
    return 0
