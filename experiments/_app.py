"""Starts a command: a module `experiments.NAME` with `main(config, directory) -> exit code`.

Its config is conf/NAME.yaml. Users' copies of conf/ name `Results` by this module.
"""

import functools
from typing import NoReturn

from experiments._help import usage
from experiments._hydra.app import Results, start_command

__all__ = ["Results", "launch"]


def launch(name: str) -> NoReturn:
    start_command(name, functools.partial(usage, name))
