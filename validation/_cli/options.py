"""The options that the subcommands share."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from validation.tables import Table


def probability(text: str) -> float:
    """An argparse type."""
    if not 0 < float(text) < 1:
        raise argparse.ArgumentTypeError(f"must lie between 0 and 1, not {text}")
    return float(text)


def add_alpha(parser: argparse.ArgumentParser, meaning: str, default: float = 0.05) -> None:
    parser.add_argument(
        "--alpha", type=probability, default=default, help=f"{meaning} (default {default})"
    )


def add_sides(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "simulation", type=Path, help="HDF5, netCDF, .mat, .npz, a table or a folder"
    )
    parser.add_argument(
        "observation", type=Path, nargs="?", help="omit if the table has an 'observed' column"
    )
    for side in "simulation", "observation":
        parser.add_argument(
            f"--{side[:3]}-column",
            action="append",
            default=[],
            metavar="NAME=HEADER",
            help=f"as --column, for the {side} alone",
        )


def own_columns(arguments: argparse.Namespace) -> tuple[dict[str, str], dict[str, str]]:
    """The column maps that `add_sides` asked for."""
    from validation.tables._options import column_map

    simulated = column_map("--sim-column", arguments.sim_column)
    return simulated, column_map("--obs-column", arguments.obs_column)


def add_trials(parser: argparse.ArgumentParser, sources: str) -> None:
    """A table with a row for each result. `sources` says what its source column may hold."""
    parser.add_argument("table", type=Path, help="with a row for each result; or a run directory")
    parser.add_argument("more", type=Path, nargs="*", metavar="DIR", help="more run directories")
    parser.add_argument("--response", required=True, metavar="Y", help="the column to judge")
    parser.add_argument(
        "--source", default="source", metavar="COLUMN", help=f"holds {sources} (default source)"
    )


def read_trials(arguments: argparse.Namespace, factors: Sequence[str]) -> "Table":
    """The table that `add_trials` asked for. Run directories give only the columns named."""
    from validation._rows.run_directories import read_run_directories
    from validation._rows.totals import without_totals
    from validation.tables import read_table
    from validation.tables._options import table_options

    if arguments.more or arguments.table.is_dir():
        paths = [arguments.table, *arguments.more]
        return read_run_directories(paths, [arguments.response, *factors])
    table = read_table(arguments.table, table_options(arguments))
    return without_totals(table, table.find(arguments.source) or table.columns[0])


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write result.json and report.html here"
    )
