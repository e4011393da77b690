"""The one door: `python -m experiments`, and the installed command `radar-sim`."""

import importlib
import sys
from pathlib import Path

import validation.commands
from radar_sim.parameters import suggestion

COMMANDS = {
    "run": "simulate an ensemble, and score it against one pass",
    "campaign": "score every pass of some files, and combine them",
    "fit": "fit a radar's error model to its passes",
    "regress": "test a tracker change against stored baselines",
    "calibrate": "measure how often the verdict is wrong",
    "study": "run the simulator over a design",
    "export": "write a simulated pass as a table, a TDM and an OEM",
    "sweep": "sum up a finished sweep",
    "figures": "redraw the figures of TR-1134",
}


def main(program: str = "radar-sim") -> int:
    arguments = sys.argv[1:]
    if arguments[:1] == ["validation"]:
        return validation.commands.main(arguments[1:], f"{program} validation")
    is_named = arguments[:1] == ["experiments"]
    name, *rest = (arguments[1:] if is_named else arguments) or ["--help"]
    if name in ("-h", "--help"):
        print(_listing(program))
        return 0
    if name in validation.commands.SUMMARIES and (
        name not in COMMANDS or not (is_named or _has_keys(rest))
    ):
        return validation.commands.main([name, *rest], program)
    if name not in COMMANDS:
        known = [*COMMANDS, *validation.commands.SUMMARIES]
        print(f"error: {name!r} is not a command{suggestion(name, known)}", file=sys.stderr)
        return 2
    sys.argv[1:] = rest
    if str(Path.cwd()) not in sys.path:  # as under python -m, so that a user's tracker is found
        sys.path.insert(0, str(Path.cwd()))
    if name == "sweep":
        return int(importlib.import_module("experiments.sweep").start())
    from experiments._app import launch

    return launch(name)


def _has_keys(arguments: list[str]) -> bool:
    """Both packages have a `campaign`. One takes key=value, and the other directories."""
    starts = ("recordings=", "--config-name", "-cn")
    return arguments in ([], ["-h"], ["--help"]) or any(
        a.lstrip("+").startswith(starts) for a in arguments
    )


def _listing(program: str) -> str:
    groups = {
        "With the radar simulator. These take key=value:": COMMANDS,
        "For any simulator's results. These take files and options:": validation.commands.SUMMARIES,
    }
    lines = [
        f"usage: {program} COMMAND ...\n\nCan this simulation be trusted, given one real pass?"
    ]
    for title, commands in groups.items():
        lines += [f"\n{title}", *(f"  {name:<11}{summary}" for name, summary in commands.items())]
    lines.append(
        f"\nEach has --help. That of the second campaign is: {program} validation campaign --help"
    )
    return "\n".join(lines)


if __name__ == "__main__":
    sys.exit(main("python -m experiments"))
