"""Judge an ensemble against one observation.

Exits 0 for consistent, 1 for inconsistent, 2 for bad input and 3 for inconclusive.
"""

import argparse
from pathlib import Path

from validation._cli.options import add_alpha, add_sides
from validation._report.scorecard_page import terminal_page
from validation._report.terminal import show
from validation._score_files import score_files
from validation._stored import SCORECARD_NAME
from validation._tables import add_table_arguments, table_options

_EXIT_CODES = {"consistent": 0, "inconsistent": 1, "inconclusive": 3}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sides(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", required=True, help="receives the scorecard and report"
    )
    add_alpha(parser, "the risk of rejecting a valid simulation")
    parser.add_argument(
        "--tau-method", choices=("acf", "psd"), default="acf", help="how τ is found (default acf)"
    )
    parser.add_argument("--no-report", action="store_true", help="skip the figures and the page")
    add_table_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    card = score_files(
        arguments.simulation,
        arguments.observation,
        arguments.out,
        alpha=arguments.alpha,
        tau_method=arguments.tau_method,
        report=not arguments.no_report,
        options=table_options(arguments),
    )
    show(terminal_page(card))
    print(f"Results: {arguments.out / (SCORECARD_NAME if arguments.no_report else 'report.html')}")
    return _EXIT_CODES[card.verdict.result]
