"""Runs the trial table, prints it as Markdown, and exits 1 if a cell breaks its limit."""

import argparse
import multiprocessing
import sys

import numpy as np

from benchmarks.trials.cell import COMMANDS, Claim, cells_of


def _run(task: tuple[str, int, float]) -> np.ndarray:
    command, index, scale = task
    cell = cells_of(command)[index]
    return cell.run(max(2, round(scale * cell.trials)))


def _shown(value: float, claim: Claim) -> str:
    return f"{100 * value:.1f} %" if claim.is_rate else f"{value:.2f}"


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
    broken = 0
    with multiprocessing.get_context("spawn").Pool(arguments.workers) as pool:
        for (command, _, cell), outcomes in zip(chosen, pool.imap(_run, tasks), strict=True):
            claim, breaks = cell.claim, cell.breaks(outcomes)
            measured = _shown(outcomes.mean(), claim) + (", BROKEN" if breaks else "")
            limit = f"{'≤' if claim.at_most else '≥'} {_shown(claim.limit, claim)}"
            row = f"`{command}`", claim.text, cell.data, str(len(outcomes)), measured, limit
            print(f"| {' | '.join(row)} |", flush=True)
            broken += breaks
    return int(broken > 0)


if __name__ == "__main__":
    sys.exit(main())
