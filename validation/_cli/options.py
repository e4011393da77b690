"""The options that the subcommands share."""

import argparse
from pathlib import Path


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
    parser.add_argument("simulation", type=Path, help="HDF5, .mat, a table, or a folder of tables")
    parser.add_argument(
        "observation", type=Path, nargs="?", help="omit if the table has an 'observed' column"
    )


def add_trials(parser: argparse.ArgumentParser, sources: str) -> None:
    """A table with a row for each result. `sources` says what its source column may hold."""
    parser.add_argument("table", type=Path, help="with a row for each result")
    parser.add_argument("--response", required=True, metavar="Y", help="the column to judge")
    parser.add_argument(
        "--source", default="source", metavar="COLUMN", help=f"holds {sources} (default source)"
    )


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write result.json and report.html here"
    )
