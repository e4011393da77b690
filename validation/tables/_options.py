"""What a user can say about a table that the file itself leaves open."""

import argparse
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, get_args

from validation._checks import check
from validation._errors import InputError

DateOrder = Literal["dmy", "mdy"]
DecimalMark = Literal[".", ","]


@dataclass(frozen=True)
class TableOptions:
    """`columns` maps a wanted name, which may carry a unit, to the header in the file."""

    columns: Mapping[str, str] = field(default_factory=dict)
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    missing: tuple[float, ...] | None = None
    """Numbers that stand for a missing value. With None, a likely one is refused."""
    shared: frozenset[str] = frozenset()
    """The names in `columns` that may be meant for the other side's file."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "missing", missing_values(self.missing))
        check("the date_order option", self.date_order, DateOrder | None)
        if self.decimal not in (None, *get_args(DecimalMark)):
            raise InputError(f"the decimal option is '.' or ',', not {self.decimal!r}")


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading tables")
    group.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="NAME=HEADER",
        help="read the column HEADER as NAME, which may carry a unit (time_ms=Tick); repeatable",
    )
    group.add_argument(
        "--date-order", choices=get_args(DateOrder), help="how to read a date like 01/02/2024"
    )
    group.add_argument(
        "--decimal",
        choices=get_args(DecimalMark),
        metavar="MARK",
        help="the decimal mark, '.' or ',', for numbers like 1,234",
    )
    group.add_argument("--encoding", help="the text encoding, such as cp1251 (default: detect)")
    group.add_argument("--sheet", help="the worksheet to read from an xlsx file")
    group.add_argument(
        "--missing",
        metavar="NUMBERS",
        help="numbers that stand for a missing value, as in --missing=-999,9999; or none",
    )


def table_options(args: argparse.Namespace) -> TableOptions:
    """The options that `add_table_arguments` collected."""
    columns = column_map("--column", args.column)
    return TableOptions(
        columns, args.date_order, args.decimal, args.encoding, args.sheet, args.missing
    )


def column_map(flag: str, entries: Sequence[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for entry in entries:
        name, _, header = (part.strip() for part in entry.partition("="))
        if not name or not header:
            raise InputError(f"{flag} takes NAME=HEADER, not {entry!r}")
        if columns.setdefault(name, header) != header:
            raise InputError(f"{flag} gives two headers for {name!r}")
    return columns


def missing_values(given: object) -> tuple[float, ...] | None:
    """From a number, a list of them, or text."""
    if given is None:
        return None
    if isinstance(given, tuple) and all(isinstance(number, float) for number in given):
        return given
    words = str(given).strip("[]()").replace(",", " ").split()
    try:
        return () if words == ["none"] else tuple(map(float, words))
    except ValueError:
        raise InputError(f"the missing option takes numbers, or none; not {given!r}") from None


NO_OPTIONS = TableOptions()
