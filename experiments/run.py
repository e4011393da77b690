"""The main job: simulate an ensemble, observe once, score, and report."""

from pathlib import Path

from experiments._app import launch
from experiments._config import Config
from experiments._configured import command_keys, executor_of, experiment_of
from experiments._hydra.app import command_line, is_in_sweep
from experiments._keys import RunKeys


def main(config: Config, directory: Path) -> int:
    keys, executor = command_keys(RunKeys, config), executor_of(config)
    experiment = experiment_of(config)
    vars(experiment)["_command"] = command_line("run")
    card = experiment.run(directory, keys.report, executor)
    if not is_in_sweep():  # which ends with a line for each job
        card.show()
        print(f"Results: {directory / ('report.html' if keys.report else card.file_name)}")
    return 0


if __name__ == "__main__":
    launch("run")
