"""Score the ensemble's spectra against the observation's. Exits 0, or 2 for bad input."""

import argparse
from dataclasses import replace
from pathlib import Path

from validation._cli.options import add_alpha, add_out, add_sides, own_columns
from validation._inputs import open_files
from validation._progress import Watched, progress
from validation._spectrum.assess import spectrum
from validation._spectrum.tables import read_judgements, read_lines
from validation.tables._options import add_table_arguments, table_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sides(parser)
    add_alpha(parser, "the F test's risk at each frequency")
    parser.add_argument("--segment", type=int, help="samples in a Welch segment (default: chosen)")
    parser.add_argument(
        "--lines", type=Path, metavar="TABLE", help="columns 'low', 'high' and optionally 'weight'"
    )
    parser.add_argument(
        "--ahp", type=Path, metavar="TABLE", help="pairwise judgements that weigh the lines"
    )
    add_out(parser)
    add_table_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    options = table_options(arguments)
    unmapped = replace(options, columns={}, sheet=None)
    lines, weights = read_lines(arguments.lines, unmapped) if arguments.lines else (None, None)
    ahp = read_judgements(arguments.ahp, unmapped) if arguments.ahp else None
    paths = arguments.simulation, arguments.observation
    with (
        open_files(*paths, options, own_columns(arguments)) as inputs,
        progress("Estimating spectra", len(inputs.simulated)) as advance,
    ):
        result = spectrum(
            Watched(inputs.simulated, advance),
            inputs.observed,
            inputs.time,
            arguments.alpha,
            segment=arguments.segment,
            lines=lines,
            weights=weights,
            ahp=ahp,
        )
    notes = (*inputs.notes, *result.notes)
    replace(result, notes=notes, time_unit=inputs.time_unit).show(arguments.out)
    return 0
