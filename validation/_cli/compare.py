"""Compare live with simulated test results, by the methods that suit the data.

Exits 0 whatever the verdict, and 2 for bad input.
"""

import argparse
from typing import get_args

from validation._cli.options import add_alpha, add_out, add_trials, read_trials
from validation._compare.columns import samples_of
from validation._compare.compare import analyse
from validation._compare.page import comparison_page
from validation._compare.request import Request
from validation._compare.result import Distribution, Method
from validation._errors import InputError
from validation._report.publish import publish
from validation._tables import add_table_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_trials(parser, "live or sim")
    parser.add_argument(
        "--factors", nargs="+", default=[], metavar="COLUMN", help="the columns of conditions"
    )
    parser.add_argument(
        "--margin", type=float, help="the largest acceptable difference, in the response's unit"
    )
    parser.add_argument(
        "--methods",
        nargs="+",
        choices=get_args(Method),
        metavar="METHOD",
        help=f"in place of the recommended ones: {', '.join(get_args(Method))}",
    )
    parser.add_argument(
        "--distribution", choices=get_args(Distribution), help="of the response (default: detect)"
    )
    add_alpha(parser, "the risk of calling a valid simulation different")
    parser.add_argument("--seed", type=int, default=0, help="of the resampling (default 0)")
    add_out(parser)
    add_table_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    request = Request(
        arguments.methods, arguments.distribution, arguments.margin, arguments.alpha, arguments.seed
    )
    table = read_trials(arguments, arguments.factors)
    response, source, *factors = map(
        table.require, (arguments.response, arguments.source, *arguments.factors)
    )
    samples = samples_of(table, response, source, factors, request.distribution)
    try:
        analysis = analyse(samples, request, list(table.notes))
    except InputError as error:
        raise InputError(f"{table.path}: {error}") from None
    page = comparison_page(analysis, response.header, pictures=arguments.out is not None)
    publish("compare", analysis.comparison.to_dict(), page, arguments.out)
    return 0
