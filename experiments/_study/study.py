"""A study's config, checked, and the running of one of its points."""

import math
from dataclasses import MISSING, dataclass
from typing import Any, NamedTuple

import numpy as np

from experiments._config import SCENARIO_KEYS, Config, merged, nested
from experiments._experiment import Experiment
from experiments._levels import levels
from experiments._trackers import shipped_tracker
from radar_sim import METRICS, ScenarioError
from radar_sim._parameters import Parameters, check, parameter, suggestion
from validation._design.designs import MAX_POINTS, DesignName, Goal, Randomness
from validation._design.factors import Factor

BOOKKEEPING = ("source", "point", "replicate")
_MAX_FACTORS = 12


@dataclass(frozen=True, kw_only=True)
class StudySettings(Parameters):
    """Checks the keys of conf/study.yaml, which has their defaults."""

    factors: list[Config]
    responses: list[str]
    design: DesignName | None
    goal: Goal
    randomness: Randomness
    points: int = parameter(MISSING, "Points of the design", at_least=4, at_most=MAX_POINTS)
    replicates: int = parameter(MISSING, "Runs at a replicated point", at_least=1, at_most=1000)
    live_points: int = parameter(MISSING, "Live tests to propose", at_least=1, at_most=200)


_OWN_KEYS = (*StudySettings.__dataclass_fields__, "executor")


@dataclass(frozen=True, kw_only=True)
class _FactorKeys(Parameters):
    key: str | None = None
    name: str | None = None
    low: float | None = None
    high: float | None = None
    log: bool = False
    levels: list[Any] | None = None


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
class Study:
    config: Config
    settings: StudySettings
    seed: int
    keys: list[str]
    factors: list[Factor]

    @classmethod
    def from_config(cls, config: Config) -> "Study":
        seed = Experiment.from_config(config, _OWN_KEYS).settings.seed
        settings = StudySettings(**{key: config.get(key) for key in _OWN_KEYS[:-1]})  # type: ignore[arg-type]
        for name in settings.responses or ["(none)"]:
            if str(name) not in METRICS:
                raise ScenarioError(
                    f"responses: {name} is not known{suggestion(str(name), METRICS)}"
                )
        if not 1 <= len(settings.factors) <= _MAX_FACTORS:
            raise ScenarioError(f"factors must list 1 to {_MAX_FACTORS} factors")
        keys, factors = zip(
            *(_factor(*entry) for entry in enumerate(settings.factors)), strict=True
        )
        for names in (
            keys,
            [*BOOKKEEPING, *settings.responses, *(factor.name for factor in factors)],
        ):
            if repeated := [name for name in names if names.count(name) > 1]:
                raise ScenarioError(f"factors and responses: {repeated[0]} is used twice")
        study = cls(config, settings, seed, list(keys), list(factors))
        for index, factor in enumerate(factors):  # a bad key or range is refused before any run
            for end in factor.grid(2):
                study.experiment(tuple(np.where(np.arange(len(factors)) == index, end, 0.5)))
        return study

    def values(self, coordinates: tuple[float, ...]) -> list[Any]:
        return [f.value(c) for f, c in zip(self.factors, coordinates, strict=True)]

    def experiment(self, coordinates: tuple[float, ...]) -> Experiment:
        changes = dict(zip(self.keys, self.values(coordinates), strict=True))
        config = self.config
        if "tracker" in changes:  # a choice among conf/tracker
            chosen = shipped_tracker(str(changes.pop("tracker")))
            config = {**config, "tracker": chosen}
        return Experiment.from_config(merged(config, nested(changes)), _OWN_KEYS)

    def run(self, point: Point) -> PointResult:
        """Every point has runs of its own. One that cannot be run is a result, not an error."""
        first = point.number * self.settings.replicates
        try:
            experiment = self.experiment(point.coordinates)
            scenario = experiment.actual if point.observed else experiment.scenario
            runs = experiment.simulate(range(first, first + point.n_runs), scenario, point.observed)
        except ScenarioError as error:
            return PointResult([[None] * len(self.settings.responses)] * point.n_runs, str(error))
        columns = [levels(name, runs.metrics[name])[0] for name in self.settings.responses]
        return PointResult(
            [
                [v if math.isfinite(v) else None for v in row]
                for row in np.transpose(columns).tolist()
            ]
        )


def _factor(index: int, entry: Config) -> tuple[str, Factor]:
    place = f"factors[{index}]"
    check(place, entry, dict)
    try:
        given = _FactorKeys().updated(entry)
    except ScenarioError as error:
        raise ScenarioError(f"{place}.{error}") from None
    if not given.key or given.key.split(".")[0] not in (*SCENARIO_KEYS, "noise_model"):
        raise ScenarioError(f"{place}.key must lie under one of {', '.join(SCENARIO_KEYS)}")
    name, low, high = given.name or given.key, given.low, given.high
    if (
        given.levels
        and len(set(map(str, given.levels))) == len(given.levels) > 1
        and low is high is None
    ):
        return given.key, Factor(name, levels=tuple(given.levels))
    if given.levels or low is None or high is None or low >= high or (given.log and low <= 0):
        raise ScenarioError(
            f"{place} needs either two or more different levels, or low < high (above 0 if log)"
        )
    return given.key, Factor(name, low, high, given.log)
