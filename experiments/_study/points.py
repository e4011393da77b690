"""The running of one point of a study."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from experiments._config import SCENARIO_KEYS, merged, nested
from experiments._configured import experiment_of
from experiments._experiment import Experiment
from experiments._levels import levels
from experiments._noise_model import read_noise_model
from experiments._trackers import build_tracker, shipped_tracker
from radar_sim import ScenarioError
from radar_sim.parameters import suggestion
from validation.design import Factor

BOOKKEEPING = ("source", "point", "replicate")
_MAX_FACTORS = 12


class Point(NamedTuple):
    number: int
    coordinates: tuple[float, ...]
    n_runs: int
    observed: bool = False
    """Whether it stands in for a live test: the `actual` scenario, on the observations' numbers."""


class PointResult(NamedTuple):
    values: list[list[float | None]]
    """For each run, each response."""
    error: str | None = None


@dataclass(frozen=True, eq=False)
class Runner:
    base: Experiment
    factors: Mapping[str, Factor]
    """Key -> how it is varied."""
    responses: Sequence[str]
    replicates: int

    def checked_units(self) -> dict[str, str]:
        """Each response's unit. A bad name, key or range is refused here, before any run."""
        if not 1 <= len(self.factors) <= _MAX_FACTORS:
            raise ScenarioError(f"factors must list 1 to {_MAX_FACTORS} factors")
        for index, (key, factor) in enumerate(self.factors.items()):
            if key.split(".")[0] not in (*SCENARIO_KEYS, "noise_model"):
                raise ScenarioError(
                    f"factors[{index}].key must lie under one of {', '.join(SCENARIO_KEYS)}"
                )
            for end in factor.grid(2):
                self.experiment(tuple(np.where(np.arange(len(self.factors)) == index, end, 0.5)))
        names = [*BOOKKEEPING, *self.responses, *(factor.name for factor in self.factors.values())]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ScenarioError(f"factors and responses: {repeated[0]} is used twice")
        known = self.base.scenario.metrics
        if unknown := [
            str(name) for name in self.responses or ["(none)"] if str(name) not in known
        ]:
            raise ScenarioError(
                f"responses: {unknown[0]} is not known{suggestion(unknown[0], known)}"
            )
        return {name: known[name].units for name in self.responses}

    def values(self, coordinates: tuple[float, ...]) -> list[Any]:
        return [f.value(c) for f, c in zip(self.factors.values(), coordinates, strict=True)]

    def experiment(self, coordinates: tuple[float, ...]) -> Experiment:
        changes = dict(zip(self.factors, self.values(coordinates), strict=True))
        tracker = changes.pop("tracker", None)
        if isinstance(tracker, str):  # a choice among conf/tracker
            tracker = shipped_tracker(tracker)
        if self.base._typed is not None:  # a user's tracker may be made anew only from its keys
            config = self.base._typed | ({"tracker": tracker} if tracker else {})
            return experiment_of(merged(config, nested(changes)))
        scenario = replace(
            self.base.scenario, tracker=build_tracker(tracker or self.base.scenario.tracker)
        )
        if model := changes.pop("noise_model", None):
            scenario = read_noise_model(model, scenario)
        return replace(self.base, scenario=scenario.updated(nested(changes)))

    def run(self, point: Point) -> PointResult:
        """Every point has runs of its own. One that cannot be run is a result, not an error."""
        first = point.number * self.replicates
        try:
            experiment = self.experiment(point.coordinates)
            scenario = experiment.observed_scenario if point.observed else experiment.scenario
            runs = experiment.simulate(range(first, first + point.n_runs), scenario, point.observed)
        except ScenarioError as error:
            return PointResult([[None] * len(self.responses)] * point.n_runs, str(error))
        rows = np.transpose([levels(name, runs.metrics[name])[0] for name in self.responses])
        return PointResult(
            [[v if math.isfinite(v) else None for v in row] for row in rows.tolist()]
        )
