"""Give a model a validation level from 0 to 9: its fidelity, its referent's authority, and how
much of the scope the referent covers.

Exits 0 whatever the level, and 2 for bad input.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

from validation._cli.options import add_out, add_trials, read_trials
from validation._errors import InputError
from validation._level.assess import LevelRequest, assess
from validation._level.referents import Authority, sides
from validation._level.result import Family
from validation._level.scope import Extent
from validation._rows.columns import samples_of
from validation._rows.samples import source_names
from validation.tables import Column, Table
from validation.tables._cells import Cells
from validation.tables._options import add_table_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_trials(parser, "sim or model, or a referent's name such as live")
    for flag, metavar, meaning in (
        ("--scope", "FACTOR=EXTENT", "the intended use: LOW:HIGH, LOW:HIGH:log, or levels A,B,C"),
        ("--factors", "COLUMN", "further conditions, whose scope is the model's extent"),
        ("--authority", "[NAME=]LEVEL", "of each referent, from 1 to 9 (default live=8)"),
    ):
        parser.add_argument(
            flag, nargs="+", action="extend", default=[], metavar=metavar, help=meaning
        )
    parser.add_argument(
        "--exclude",
        nargs="+",
        action="append",
        default=[],
        metavar="FACTOR=EXTENT",
        help="a combination that cannot occur; repeat the option for each",
    )
    parser.add_argument(
        "--distribution",
        choices=get_args(Family),
        help="for pooling referents (default: binomial for outcomes, otherwise normal)",
    )
    parser.add_argument(
        "--resolution", type=float, default=0.0, help="the response's smallest step (default 0)"
    )
    parser.add_argument("--model-resolution", type=float, help="if unlike the referent's")
    add_out(parser)
    add_table_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    scoped = [statement.partition("=")[0] for statement in arguments.scope]
    table = read_trials(arguments, arguments.factors + scoped)
    response, source = map(table.require, (arguments.response, arguments.source))
    scope = _extents("--scope", arguments.scope, table)
    excluded = [_extents("--exclude", statements, table) for statements in arguments.exclude]
    request = LevelRequest(
        {column.header: extent for column, extent in scope.items()},
        _authority(arguments.authority),
        arguments.distribution,
        arguments.resolution,
        arguments.model_resolution,
        [{column.header: extent for column, extent in one.items()} for one in excluded],
    )
    factors = list(dict.fromkeys([*map(table.require, arguments.factors), *scope]))
    if source in (response, *factors):
        raise InputError(f"{source.place}: the source cannot also be the response or a factor")
    names = source_names(source.text())
    source.refuse(names == "", "is empty, but every row needs a source")
    two_sided = replace(source, cells=Cells().extend(sides(names).tolist()))
    binary = arguments.distribution == "binomial"
    samples = samples_of(table, response, two_sided, factors, "binary" if binary else None)
    if arguments.distribution == "weibull":
        response.refuse(samples.values <= 0, "is not positive, so the response cannot be Weibull")
    try:
        assessment = assess(samples, names, request, list(table.notes))
    except InputError as error:
        raise InputError(f"{table.path}: {error}") from None
    assessment._replace(response=response.header).drawable().show(arguments.out)
    return 0


def _extents(flag: str, statements: Sequence[str], table: Table) -> dict[Column, Extent]:
    scope: dict[Column, Extent] = {}
    for statement in statements:
        name, _, extent = statement.partition("=")
        if not (name and extent.strip(" ,")):
            raise InputError(f"{flag} {statement}: write FACTOR=LOW:HIGH or FACTOR=A,B,C")
        column = table.require(name)
        if column in scope:
            raise InputError(f"{flag} {statement}: {column.header!r} is given twice")
        if ":" in extent and column.is_numeric:
            column.numbers()  # names the cell that would turn the factor into text
            scope[column] = extent.split(":")
        else:
            scope[column] = {level.strip() for level in extent.split(",")} - {""}
    return scope


def _authority(statements: Sequence[str]) -> Authority:
    levels: dict[str, int] = {}
    for statement in statements:
        name, _, level = statement.rpartition("=")
        if not level.isdecimal() or len(level) > 2 or (not name and len(statements) > 1):
            raise InputError(f"--authority {statement}: write NAME=LEVEL, with a level from 1 to 9")
        if name.lower() in levels:
            raise InputError(f"--authority {statement}: {name!r} is given twice")
        levels[name.lower()] = int(level)
    return levels.get("", levels)
