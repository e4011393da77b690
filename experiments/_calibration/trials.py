"""The trials of a calibration. Each has an ensemble and an observation of its own."""

import math
from dataclasses import MISSING, dataclass, replace
from typing import NamedTuple

from scipy.special import bdtrc

from experiments._calibration.mismatches import MISMATCHES
from experiments._config import Config
from experiments._experiment import Experiment
from radar_sim import METRICS, Runs, Scenario, ScenarioError
from radar_sim._parameters import Parameters, check, parameter, suggestion
from validation import Scorecard

OWN_KEYS = ("other_n_mc", "trials", "power_trials", "metrics", "sizes", "executor")


class Case(NamedTuple):
    mismatch: str
    size: float | None = None


VALID, OWN_OVERLAY = Case("none"), Case("actual")


class Outcome(NamedTuple):
    case: Case
    n_mc: int
    method: str
    rejected: bool
    p_value: float
    report_p_value: float
    """The smallest α at which some metric exceeds its TR-1134 threshold."""
    cause: str | None


@dataclass(frozen=True, kw_only=True)
class _Design(Parameters):
    trials: int = parameter(MISSING, "Valid simulations", at_least=1, at_most=1e6)
    power_trials: int = parameter(MISSING, "Trials of each mismatch", at_least=0, at_most=1e6)
    other_n_mc: list[int]
    metrics: list[str] | None
    sizes: dict[str, list[float]]


@dataclass(frozen=True, eq=False)
class Calibration:
    experiment: Experiment
    design: _Design
    ensemble_sizes: list[int]
    observed: dict[Case, Scenario]

    @classmethod
    def from_config(cls, config: Config) -> "Calibration":
        experiment = Experiment.from_config(config, OWN_KEYS)
        design = _Design(**{key: config.get(key) for key in OWN_KEYS[:-1]})  # type: ignore[arg-type]
        for n_mc in design.other_n_mc:
            check("each of other_n_mc", n_mc, int, at_least=2)
        for name in set(map(str, design.metrics or [])) - METRICS.keys():
            raise ScenarioError(f"metrics: {name} is not known{suggestion(name, METRICS)}")
        observed = {VALID: experiment.scenario}
        if config.get("actual"):
            observed[OWN_OVERLAY] = experiment.actual
        for name, sizes in design.sizes.items():
            if name not in MISMATCHES:
                raise ScenarioError(f"sizes.{name} is not known{suggestion(name, MISMATCHES)}")
            check(f"sizes.{name}", sizes, list)
            for size in sizes:
                check(f"each of sizes.{name}", size, float)
                changes = MISMATCHES[name].changes(experiment, size)
                observed[Case(name, float(size))] = experiment.scenario.updated(changes)
        ensemble_sizes = sorted({experiment.settings.n_mc, *design.other_n_mc})
        return cls(experiment, design, ensemble_sizes, observed)

    @property
    def n_trials(self) -> int:
        return max(self.design.trials, self.design.power_trials)

    @property
    def n_outcomes(self) -> int:
        observations = self.design.trials + self.design.power_trials * (len(self.observed) - 1)
        return observations * len(self.ensemble_sizes)

    def run_trial(self, trial: int) -> list[Outcome]:
        largest = self.ensemble_sizes[-1]
        ensemble = self.experiment.simulate(range(trial * largest, (trial + 1) * largest))
        outcomes = []
        for case, scenario in self.observed.items():
            if trial < (self.design.trials if case == VALID else self.design.power_trials):
                observed = self.experiment.simulate(
                    range(trial, trial + 1), scenario, observed=True
                )
                for n_mc in self.ensemble_sizes:
                    card = self.experiment.score(self._first(ensemble, n_mc), observed)
                    outcomes.append(_outcome(case, card))
        return outcomes

    def _first(self, ensemble: Runs, n_mc: int) -> Runs:
        wanted = self.design.metrics or METRICS
        metrics = {name: runs[:n_mc] for name, runs in ensemble.metrics.items() if name in wanted}
        return replace(ensemble, metrics=metrics)


def _outcome(case: Case, card: Scorecard) -> Outcome:
    verdict = card.verdict
    report_p_value = min(
        bdtrc(math.ceil(m.rho * m.n_independent / 100 - 1e-9) - 1, m.n_independent, card.p)
        for m in card.metrics.values()
    )
    return Outcome(
        case,
        card.n_mc,
        verdict.method,
        verdict.result == "inconsistent",
        verdict.p_value,
        float(report_p_value),
        card.diagnosis[0].cause if card.diagnosis else None,
    )
