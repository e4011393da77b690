"""Judge an ensemble against one observation.

Exits 0 for consistent, 1 for inconsistent, 2 for bad input and 3 for inconclusive. Margins add
to the verdict, and do not change the exit code.
"""

import argparse
import typing
from pathlib import Path

from validation._cli.options import add_alpha, add_sides, own_columns
from validation._scorecard.files import score_files
from validation._scorecard.stored import SCORECARD_NAME
from validation._scoring.gaps import Gaps
from validation.tables._options import add_table_arguments, table_options

_EXIT_CODES = {"consistent": 0, "inconsistent": 1, "inconclusive": 3}


def _margin(text: str) -> tuple[str, float]:
    name, _, size = text.rpartition("=")
    try:
        if name:
            return name.strip(), float(size)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"write a name and a number, as in rcs_db=1, not {text!r}")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sides(parser)
    parser.add_argument(
        "--out", type=Path, metavar="DIR", required=True, help="receives the scorecard and report"
    )
    add_alpha(parser, "the risk of rejecting a valid simulation")
    parser.add_argument(
        "--tau-method", choices=("acf", "psd"), default="acf", help="how τ is found (default acf)"
    )
    parser.add_argument(
        "--margin",
        type=_margin,
        action="append",
        default=[],
        metavar="NAME=SIZE",
        help="the largest acceptable size of an estimate, such as rcs_db=1; may be repeated",
    )
    parser.add_argument(
        "--gaps",
        choices=typing.get_args(Gaps),
        default="auto",
        help="whether the system missed the samples that the observation lacks, or they were not"
        " recorded (default auto: not recorded if every metric lacks them and no run has gaps)",
    )
    parser.add_argument("--no-report", action="store_true", help="skip the figures and the page")
    add_table_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    card = score_files(
        arguments.simulation,
        arguments.observation,
        arguments.out,
        alpha=arguments.alpha,
        margins=dict(arguments.margin),
        gaps=arguments.gaps,
        tau_method=arguments.tau_method,
        report=not arguments.no_report,
        options=table_options(arguments),
        own_columns=own_columns(arguments),
        command=arguments.command_line,
    )
    card.show()
    print(f"Results: {arguments.out / (SCORECARD_NAME if arguments.no_report else 'report.html')}")
    return _EXIT_CODES[card.verdict.result]
