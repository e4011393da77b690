"""Runs the trial table, prints it as Markdown, and exits 1 if a cell breaks its limit."""

import argparse
import multiprocessing
import sys

import numpy as np

from benchmarks.trials.cell import COMMANDS, Cell, Claim, cells_of, run_cell


def _shown(value: float | np.floating, claim: Claim) -> str:
    return f"{100 * value:.1f} %" if claim.is_rate else f"{value:.2f}"


def _measured(cell: Cell, outcomes: np.ndarray) -> tuple[str, int, str, str]:
    claim = cell.claim
    measured = _shown(outcomes.mean(), claim) + (", BROKEN" if cell.breaks(outcomes) else "")
    limit = f"{'≤' if claim.at_most else '≥'} {_shown(claim.limit, claim)}"
    return cell.data, len(outcomes), measured, limit


def _print_row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.trials", description=__doc__)
    parser.add_argument("--commands", nargs="+", choices=COMMANDS, default=COMMANDS)
    parser.add_argument("--only", default="", help="the cells whose claim or data holds this text")
    parser.add_argument("--scale", type=float, default=1.0, help="a factor on the trial counts")
    parser.add_argument("--workers", type=int, help="default: one for each core")
    arguments = parser.parse_args()
    chosen = [
        (command, index, cell)
        for command in arguments.commands
        for index, cell in enumerate(cells_of(command))
        if arguments.only in f"{cell.claim.text}: {cell.data}"
    ]
    tasks = [(command, index, arguments.scale) for command, index, _ in chosen]
    print("| Command | Claim | Data | Trials | Measured | Limit |\n|---|---|---|---|---|---|")
    groups: dict[tuple[str, Claim], list[tuple[Cell, np.ndarray]]] = {}
    with multiprocessing.get_context("spawn").Pool(arguments.workers) as pool:
        for (command, _, cell), outcomes in zip(chosen, pool.imap(run_cell, tasks), strict=True):
            groups.setdefault((command, cell.claim), []).append((cell, outcomes))
            _print_row(f"`{command}`", cell.claim.text, *_measured(cell, outcomes))
    print("\n| Command | Claim | Cells | Mean | The worst cell | Trials | Measured | Limit |")
    print("|---|---|---|---|---|---|---|---|")
    for (command, claim), results in groups.items():
        mean = _shown(np.mean([outcomes.mean() for _, outcomes in results]), claim)
        worst = max(results, key=lambda result: result[0].excess(result[1]))
        _print_row(f"`{command}`", claim.text, len(results), mean, *_measured(*worst))
    return int(any(cell.breaks(found) for results in groups.values() for cell, found in results))


if __name__ == "__main__":
    sys.exit(main())
