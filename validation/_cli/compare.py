"""Compare live with simulated test results, by the methods that suit the data.

Exits 0 whatever the verdict, and 2 for bad input.
"""

import argparse
from dataclasses import replace
from typing import get_args

from validation._cli.options import add_alpha, add_out, add_trials, read_trials
from validation._compare.compare import analyse
from validation._compare.request import CompareRequest
from validation._compare.result import Alternative, Distribution, Method
from validation._errors import InputError
from validation._rows.columns import are_categories, category_codes, samples_of
from validation.report._terminal import show
from validation.tables import Column, Table
from validation.tables._cells import Cells
from validation.tables._options import add_table_arguments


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
    parser.add_argument(
        "--alternative",
        choices=get_args(Alternative),
        default="two-sided",
        help="greater or less asks only whether live lies above, or below",
    )
    parser.add_argument(
        "--against",
        metavar="REFERENCE",
        help="a mean, or a distribution such as 'norm(10, 2)', in place of the simulation",
    )
    parser.add_argument(
        "--second-response", metavar="COLUMN", help="the other coordinate of a two-dimensional miss"
    )
    parser.add_argument("--details", action="store_true", help="print every test and interval too")
    add_alpha(parser, "the risk of calling a valid simulation different")
    parser.add_argument("--seed", type=int, default=0, help="of the resampling (default 0)")
    add_out(parser)
    add_table_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    extra = [arguments.second_response] if arguments.second_response else []
    table = read_trials(arguments, arguments.factors + extra)
    response, *factors = map(table.require, (arguments.response, *arguments.factors))
    second = table.require(*extra) if extra else None
    distribution, labels = arguments.distribution, []
    if second:
        labels = [response.header, second.header]
    elif distribution == "categorical" or (not distribution and are_categories(response.text())):
        distribution, labels = "categorical", category_codes(response.text())[1]
    request = CompareRequest(
        arguments.methods,
        distribution,
        arguments.margin,
        arguments.alpha,
        arguments.seed,
        arguments.alternative,
        arguments.against,
    )
    source = _source(table, arguments)
    samples = samples_of(table, response, source, factors, distribution, second)
    try:
        analysis = analyse(samples, request, list(table.notes), labels)
    except InputError as error:
        raise InputError(f"{table.path}: {error}") from None
    comparison = analysis._replace(response=response.header).result()
    report = comparison.save(arguments.out) if arguments.out else None
    page = comparison.page(pictures=False)
    show(page if arguments.details else replace(page, sections=()))
    if report:
        print(f"Report: {report}")
    return 0


def _source(table: Table, arguments: argparse.Namespace) -> Column:
    """A table that is held against a stated reference needs no source column."""
    if arguments.against is None or table.find(arguments.source):
        return table.require(arguments.source)
    return replace(table.columns[0], cells=Cells().extend(["live"] * len(table)))
