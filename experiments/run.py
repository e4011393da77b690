"""The main job: simulate an ensemble, observe once, score, and report."""

from pathlib import Path

from experiments._app import launch
from experiments._config import Config
from experiments._configured import command_keys, executor_of, experiment_of
from experiments._keys import RunKeys


def main(config: Config, directory: Path) -> int:
    keys, executor = command_keys(RunKeys, config), executor_of(config)
    card = experiment_of(config).run(directory, keys.report, executor)
    card.show()
    print(f"Results: {directory / ('report.html' if keys.report else card.file_name)}")
    return 0


if __name__ == "__main__":
    launch("run")
