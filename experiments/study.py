"""Runs the simulator over a design, fits emulators, and proposes the next live tests."""

from pathlib import Path

from experiments._app import launch
from experiments._config import Config
from experiments._executors import Executor
from validation._extras import optional


def main(config: Config, directory: Path) -> int:
    from experiments._study.conduct import conduct
    from experiments._study.study import Study

    study, executor = Study.from_config(config), Executor.from_config(config.get("executor", {}))
    for module in "pydoe", "SALib", "sklearn", "statsmodels":  # say so now, not after the runs
        optional(module, "stats")
    conduct(study, executor, directory)
    return 0


if __name__ == "__main__":
    launch("study")
