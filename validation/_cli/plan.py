"""Find how many runs bring a metric's threshold down to the wanted one (TR-1134 §3.1)."""

import argparse

from validation._cli.options import add_alpha, add_out
from validation._planning.plan import plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--duration", type=float, required=True, help="of the observation")
    parser.add_argument(
        "--tau", type=float, required=True, help="the correlation time, in the same unit"
    )
    parser.add_argument(
        "--threshold", type=float, default=20.0, help="the wanted one, in percent (default 20)"
    )
    add_alpha(parser, "the risk of rejecting a valid metric", default=0.01)
    add_out(parser)


def run(arguments: argparse.Namespace) -> int:
    plan(arguments.duration, arguments.tau, arguments.alpha, arguments.threshold).show(
        arguments.out
    )
    return 0
