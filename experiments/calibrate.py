"""Measures false alarms and power by simulation, and how often the sizes and causes are right."""

import dataclasses
from pathlib import Path

from experiments._app import launch
from experiments._config import Config
from experiments._executors import Executor
from validation._progress import progress
from validation._report.publish import publish


def main(config: Config, directory: Path) -> int:
    from experiments._calibration import rates
    from experiments._calibration.page import calibration_page
    from experiments._calibration.trials import Calibration

    executor = Executor.from_config(config.get("executor", {}))
    calibration = Calibration.from_config(config)
    outcomes = []
    with progress("Calibrating", calibration.n_outcomes) as advance:
        for trial in executor.map(calibration.run_trial, range(calibration.n_trials)):
            outcomes += trial
            advance(len(trial))
    cells = rates.tabulate(outcomes)
    smallest = [
        {"mismatch": name, "n_mc": n_mc, "test": test, "relation": relation, "size": size}
        for (name, n_mc), curve in rates.power_curves(cells).items()
        for test in rates.TESTS
        for relation, size in [rates.smallest_caught(curve, test)]
    ]
    coverage, wrong = rates.coverages(outcomes), rates.wrong_causes(outcomes)
    result = {
        "wrong_first_cause": wrong and dataclasses.asdict(wrong),
        "coverage": [dataclasses.asdict(row) for row in coverage],
        "smallest_caught": smallest,
        "cells": [dataclasses.asdict(cell) for cell in cells],
        "config": config,
    }
    settings = calibration.experiment.settings
    page = calibration_page(cells, coverage, wrong, settings.n_mc, settings.alpha)
    publish("calibrate", result, page, directory)
    return 0


if __name__ == "__main__":
    launch("calibrate")
