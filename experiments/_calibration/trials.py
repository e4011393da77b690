"""The trials of a calibration. Each has an ensemble and an observation of its own."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import bdtrc

from experiments._calibration.edits import Observed
from experiments._calibration.mismatches import MISMATCHES, true_sizes
from experiments._config import Config, merged
from experiments._experiment import Experiment
from experiments._keys import CalibrateKeys
from radar_sim import Environment, Runs, Scenario, ScenarioError
from radar_sim.parameters import check, suggestion
from validation import Scorecard


class Case(NamedTuple):
    mismatch: str
    size: float | None = None


VALID, OWN_OVERLAY = Case("none"), Case("actual")


class Interval(NamedTuple):
    covers: bool
    half_width: float
    planted: bool
    """Whether the true size differs from that of a valid model."""


class Outcome(NamedTuple):
    case: Case
    n_mc: int
    method: str
    rejected: bool
    p_value: float
    report_p_value: float
    """The smallest α at which some metric exceeds its TR-1134 threshold."""
    cause: Literal["right", "wrong", "none"] | None
    """How the first cause was named. None where the right one is not known."""
    intervals: dict[str, Interval]


@dataclass(frozen=True, eq=False)
class _Planted:
    """How one case's observations are made."""

    scenario: Scenario
    sizes: dict[str, float]
    """Mismatch -> its size."""

    @classmethod
    def of(cls, experiment: Experiment, sizes: dict[str, float]) -> "_Planted":
        changes: Config = {}
        try:
            for name, size in sizes.items():
                changes = merged(changes, MISMATCHES[name].changes(experiment, size))
            planted = cls(experiment.scenario.updated(changes), sizes)
            planted.observe(experiment, 0)  # to refuse now what would fail in a worker
        except ScenarioError as error:
            raise ScenarioError(f"sizes.{'+'.join(sizes)}: {error}") from None
        return planted

    def observe(self, experiment: Experiment, trial: int) -> Runs:
        def simulated(scenario: Scenario) -> Runs:
            return experiment.simulate(range(trial, trial + 1), scenario, observed=True)

        def without_environment() -> Runs:
            channels = {key: getattr(self.scenario.environment, key) for key in ("range", "u", "v")}
            plain = {key: {"thermal_gain": errors.thermal_gain} for key, errors in channels.items()}
            return simulated(replace(self.scenario, environment=Environment().updated(plain)))

        run = simulated(self.scenario)
        random = np.random.default_rng([experiment.seed, trial])
        # Tracking the plots again would undo an edit of the track, so those come last.
        for name in sorted(self.sizes, key=lambda name: "track" in name):
            if edit := MISMATCHES[name].edit:
                run = edit(
                    Observed(run, self.scenario, experiment.truth, random, without_environment),
                    self.sizes[name],
                )
        return run

    def naming(self, card: Scorecard) -> Literal["right", "wrong", "none"] | None:
        if not self.sizes:
            return None
        cause = card.diagnosis[0].cause if card.diagnosis else "unknown"
        if any(cause in MISMATCHES[name].causes for name in self.sizes):
            return "right"
        return "none" if cause == "unknown" else "wrong"

    def intervals(self, card: Scorecard, model: Scenario) -> dict[str, Interval]:
        unsized = {name for mismatch in self.sizes for name in MISMATCHES[mismatch].unsized}
        valid = true_sizes(model, model)
        return {
            name: Interval(e.low <= size <= e.high, (e.high - e.low) / 2, size != valid.get(name))
            for name, size in true_sizes(self.scenario, model).items()
            if name not in unsized and (e := card.estimates.get(name)) and e.low <= e.high
        }


@dataclass(frozen=True, eq=False)
class Calibration:
    experiment: Experiment
    design: CalibrateKeys
    ensemble_sizes: list[int]
    observed: dict[Case, _Planted]

    @classmethod
    def of(cls, experiment: Experiment, design: CalibrateKeys) -> "Calibration":
        for n_mc in design.other_n_mc:
            check("each of other_n_mc", n_mc, int, at_least=2)
        known = experiment.observe().metrics
        if unknown := [name for name in map(str, design.metrics or []) if name not in known]:
            raise ScenarioError(
                f"metrics: {unknown[0]} is not known{suggestion(unknown[0], known)}"
            )
        observed = {VALID: _Planted(experiment.scenario, {})}
        if experiment.actual:
            observed[OWN_OVERLAY] = _Planted(experiment.observed_scenario, {})
        for name, sizes in design.sizes.items():
            if name not in MISMATCHES:
                raise ScenarioError(f"sizes.{name} is not known{suggestion(name, MISMATCHES)}")
            check(f"sizes.{name}", sizes, list)
            for size in sizes:
                low, high = MISMATCHES[name].bounds
                check(f"each of sizes.{name}", size, float, at_least=low, at_most=high)
                observed[Case(name, float(size))] = _Planted.of(experiment, {name: size})
        last = {name: sizes[-1] for name, sizes in design.sizes.items() if sizes}
        for pair in itertools.combinations(last, 2) if design.pairs else ():
            sizes_of_pair = {name: last[name] for name in pair}
            observed[Case(" + ".join(pair))] = _Planted.of(experiment, sizes_of_pair)
        ensemble_sizes = sorted({experiment.n_mc, *design.other_n_mc})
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
        for case, planted in self.observed.items():
            if trial < (self.design.trials if case == VALID else self.design.power_trials):
                observed = planted.observe(self.experiment, trial)
                for n_mc in self.ensemble_sizes:
                    card = self.experiment.score(self._first(ensemble, n_mc), observed)
                    outcomes.append(_outcome(case, planted, card, self.experiment.scenario))
        return outcomes

    def _first(self, ensemble: Runs, n_mc: int) -> Runs:
        wanted = self.design.metrics or ensemble.metrics
        metrics = {name: runs[:n_mc] for name, runs in ensemble.metrics.items() if name in wanted}
        return replace(ensemble, metrics=metrics)


def _outcome(case: Case, planted: _Planted, card: Scorecard, model: Scenario) -> Outcome:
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
        planted.naming(card),
        planted.intervals(card, model),
    )
