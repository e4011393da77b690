"""Both risks of the verdict, measured by simulation."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from experiments._calibration import rates
from experiments._calibration.page import calibration_page
from experiments._calibration.trials import VALID, Calibration
from experiments._executors import Executor
from experiments._experiment import Experiment
from experiments._keys import CalibrateKeys
from validation.commands import progress
from validation.report import Page, Reportable


@dataclass(frozen=True, eq=False)
class Risks(Reportable):
    """How often the verdict, the causes and the intervals were wrong."""

    command = "calibrate"

    experiment: Experiment
    cells: list[rates.Cell]
    """Each mismatch and size at each ensemble size, with its share of trials `rejected`."""
    coverage: list[rates.IntervalCoverage]
    wrong_first_cause: rates.Rate | None

    @property
    def false_alarms(self) -> rates.Rate:
        """With its `rate`, `low` and `high`, at the experiment's own number of runs."""
        own = (VALID.mismatch, self.experiment.n_mc)
        return next(cell for cell in self.cells if (cell.mismatch, cell.n_mc) == own).rejected[
            "verdict"
        ]

    def to_dict(self) -> dict[str, Any]:
        smallest = [
            {"mismatch": name, "n_mc": n_mc, "test": test, "relation": relation, "size": size}
            for (name, n_mc), curve in rates.power_curves(self.cells).items()
            for test in rates.TESTS
            for relation, size in [rates.smallest_caught(curve, test)]
        ]
        return {
            "wrong_first_cause": self.wrong_first_cause
            and dataclasses.asdict(self.wrong_first_cause),
            "coverage": [dataclasses.asdict(row) for row in self.coverage],
            "smallest_caught": smallest,
            "cells": [dataclasses.asdict(cell) for cell in self.cells],
            "config": self.experiment._config,
        }

    def page(self, pictures: bool = True) -> Page:
        n_mc, alpha = self.experiment.n_mc, self.experiment.alpha
        return calibration_page(
            self.cells, self.coverage, self.wrong_first_cause, n_mc, alpha, pictures
        )


def measure_risks(
    experiment: Experiment,
    sizes: Mapping[str, list[float]] | None = None,
    *,
    trials: int = 100,
    power_trials: int = 20,
    other_n_mc: Sequence[int] = (),
    metrics: Sequence[str] | None = None,
    pairs: bool = False,
    executor: Executor = Executor(),
) -> Risks:
    """Measure false alarms and power. Every trial has an ensemble and an observation of its own.

    Args:
        experiment: Its `actual`, if it has one, is tried as a mismatch too.
        sizes: Mismatch -> its sizes, such as `{"rcs_db": [0.2, 0.5]}`. Each has its own unit.
        trials: Valid simulations.
        power_trials: Trials of each size.
        other_n_mc: Further ensemble sizes.
        metrics: Those to score. By default, all.
        pairs: Whether to try every two mismatches together, each at its last size.
        executor: Where the trials run.

    Returns:
        The rates, each with its 95 % interval.

    Example:
        >>> import experiments
        >>> experiment = experiments.Experiment(n_mc=19)
        >>> risks = experiments.measure_risks(experiment, {"rcs_db": [3]}, trials=2, power_trials=2)
        >>> risks.cells[-1].rejected["verdict"].rate
        1.0
    """
    design = CalibrateKeys(
        trials=trials,
        power_trials=power_trials,
        other_n_mc=list(other_n_mc),
        metrics=None if metrics is None else list(metrics),
        sizes=dict(sizes or {}),
        pairs=pairs,
    )
    calibration, outcomes = Calibration.of(experiment, design), []
    with progress("Calibrating", calibration.n_outcomes) as advance:
        for trial in executor.map(calibration.run_trial, range(calibration.n_trials)):
            outcomes += trial
            advance(len(trial))
    return Risks(
        experiment,
        rates.tabulate(outcomes),
        rates.coverages(outcomes),
        rates.wrong_causes(outcomes),
    )
