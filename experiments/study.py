"""Runs the simulator over a design, fits emulators, and proposes the next live tests."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from experiments._app import launch
from experiments._config import Config
from experiments._configured import command_keys, executor_of, experiment_of
from experiments._keys import StudyKeys
from radar_sim import ScenarioError
from radar_sim.parameters import Parameters, check
from validation.design import Factor


def main(config: Config, directory: Path) -> int:
    from experiments._study.conduct import run_study

    keys, executor = command_keys(StudyKeys, config), executor_of(config)
    listed = [_factor(f"factors[{index}]", entry) for index, entry in enumerate(keys.factors)]
    if len(factors := dict(listed)) < len(listed):
        repeated = next(key for key in factors if sum(key == other for other, _ in listed) > 1)
        raise ScenarioError(f"factors: {repeated} is used twice")
    settings: Config = vars(keys) | {"factors": factors}
    run_study(experiment_of(config), **settings, executor=executor, directory=directory).show(
        directory
    )
    return 0


@dataclass(frozen=True, kw_only=True)
class _FactorKeys(Parameters):
    key: str | None = None
    name: str | None = None
    low: float | None = None
    high: float | None = None
    log: bool = False
    levels: list[Any] | None = None


def _factor(place: str, entry: Config) -> tuple[str, Factor]:
    check(place, entry, dict)
    try:
        given = _FactorKeys().updated(entry)
    except ScenarioError as error:
        raise ScenarioError(f"{place}.{error}") from None
    key, low, high = given.key or "", given.low, given.high
    if given.levels and low is None and high is None:
        return key, Factor(given.name or key, levels=tuple(given.levels))
    if given.levels or low is None or high is None:
        raise ScenarioError(f"{place} needs either two or more different levels, or low < high")
    return key, Factor(given.name or key, low, high, given.log)


if __name__ == "__main__":
    launch("study")
