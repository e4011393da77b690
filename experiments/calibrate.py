"""Measures false alarms and power by simulation, and how often the sizes and causes are right."""

from pathlib import Path

from experiments._app import launch
from experiments._config import Config
from experiments._configured import command_keys, executor_of, experiment_of
from experiments._keys import CalibrateKeys


def main(config: Config, directory: Path) -> int:
    from experiments._calibration.risks import measure_risks

    keys, executor = command_keys(CalibrateKeys, config), executor_of(config)
    measure_risks(experiment_of(config), **vars(keys), executor=executor).show(directory)
    return 0


if __name__ == "__main__":
    launch("calibrate")
