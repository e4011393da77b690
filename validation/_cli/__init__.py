"""`python -m validation`. Each subcommand is a module here with `add_arguments` and `run`."""

import argparse
import importlib
import shlex
import sys
from collections.abc import Sequence
from typing import NoReturn

from validation._errors import InputError, exit_code

# Only the chosen one is imported, so that no command pays for another's libraries.
SUMMARIES = {
    "score": "judge an ensemble against one observation",
    "plan": "find how many runs are needed",
    "diff": "compare two scorecards",
    "campaign": "combine many scored passes",
    "compare": "compare live and simulated test results",
    "spectrum": "score the credibility of the ensemble's spectra",
    "level": "give a model a validation level from 0 to 9",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None, name: str = "python -m validation") -> int:
    """Run one of the harness's commands in this process.

    Args:
        argv: What would follow `python -m validation`.
        name: The program's, for the help.

    Returns:
        The exit code.

    Example:
        >>> from validation.commands import main
        >>> main(["diff", "no", "such"])
        2
    """
    return exit_code(lambda: _dispatch(sys.argv[1:] if argv is None else list(argv), name))


def _dispatch(argv: list[str], program: str) -> int:
    parser = _Parser(prog=program, description="Can this simulation be trusted?")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in SUMMARIES.items():
        subparser = subparsers.add_parser(name, help=summary)
        if argv[:1] == [name]:
            module = importlib.import_module(f"{__name__}.{name}")
            subparser.description = module.__doc__
            subparser.set_defaults(run=module.run)
            module.add_arguments(subparser)
    arguments = parser.parse_args(argv)
    arguments.command_line = f"{program} {shlex.join(argv)}"
    return int(arguments.run(arguments))
