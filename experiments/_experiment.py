"""One validation experiment: what is simulated, and what stands as the observation."""

import contextlib
import dataclasses
import functools
import json
from collections.abc import Generator, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np

import radar_sim
import validation
from experiments._config import Config, scenario_keys
from experiments._executors import Executor
from radar_sim import Pass, Recording, Runs, Scenario, ScenarioError
from radar_sim.parameters import Parameters, parameter, suggestion
from validation.commands import progress

_GEOMETRY = {
    "kind",
    "doppler",
    "update_interval_s",
    "boresight_az_deg",
    "boresight_el_deg",
    "field_of_view_deg",
    "min_elevation_deg",
}
_BLOCK_SAMPLES = 128_000  # runs × times in memory at once: 27 MB of metrics
_SMALL_BLOCK = 8


def _mapping(meaning: str) -> Any:
    return field(default_factory=dict, metadata={"meaning": meaning})


@dataclass(frozen=True, eq=False)
class Experiment(Parameters):
    """A simulation, and the one observation that it is held against.

    The observation is the recording, if there is one. Else it is one more run, with the changes
    that `actual` has.

    Example:
        >>> from experiments import Experiment
        >>> card = Experiment(actual={"target": {"rcs_offset_db": 3}}, n_mc=39).score()
        >>> card.verdict.result, card.diagnosis[0].cause
        ('inconsistent', 'target_rcs')
    """

    scenario: Scenario = Scenario()
    recording: Recording | None = None
    _: KW_ONLY
    n_mc: int = parameter(
        10, "Runs in the ensemble; 19 or more give an exact verdict at α = 0.05", at_least=2
    )
    seed: int = parameter(0, "The root of every random stream", at_least=0)
    alpha: float = parameter(0.05, "The risk of rejecting a valid simulation", above=0, below=1)
    tau_method: Literal["acf", "psd"] = parameter(
        "acf", "Whether τ comes from the `acf` or the `psd`"
    )
    margins: Mapping[str, float] = _mapping(
        "The largest acceptable estimates, as in `+margins.rcs_db=1`"
    )
    gaps: Literal["auto", "missed", "unobserved"] = parameter(
        "auto",
        "Whether a sample that the observation lacks was `missed` or `unobserved`, or `auto`",
    )
    actual: Mapping[str, Any] = _mapping(
        "Changes for the observed run alone, as in `+actual.environment.u.sigma=5e-4`"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.observed_scenario  # noqa: B018, so that a bad change is refused at once
        if self.margins:
            names = [*self.simulate(range(1)).metrics]
            validation.preflight(names, self.n_mc, len(self.truth.time), self.margins)

    @functools.cached_property
    def observed_scenario(self) -> Scenario:
        allowed = ["tracker"] if self.recording else ["target", "radar", "environment", "tracker"]
        for key, changes in self.actual.items():
            if key not in allowed:
                raise ScenarioError(
                    f"actual.{key} cannot be set here{suggestion(str(key), allowed)}"
                )
            if (
                key == "radar"
                and isinstance(changes, Mapping)
                and (fixed := _GEOMETRY & {*changes})
            ):
                raise ScenarioError(
                    f"actual.radar.{min(fixed)} cannot differ: both sides share a pass"
                )
        try:
            return self.scenario.updated(self.actual)
        except ScenarioError as error:
            raise ScenarioError(f"actual.{error}") from None

    @functools.cached_property
    def truth(self) -> Pass:
        return self.recording.truth if self.recording else radar_sim.find_pass(self.scenario)

    def simulate(
        self, runs: range | None = None, scenario: Scenario | None = None, observed: bool = False
    ) -> Runs:
        """The ensemble, or some of its runs, or those of another scenario on the same pass."""
        runs = range(self.n_mc) if runs is None else runs
        return radar_sim.simulate(
            scenario or self.scenario,
            len(runs),
            self.seed,
            along=self.recording or self.truth,
            observed=observed,
            first_run=runs.start,
            share_gaps={"missed": False, "unobserved": True}.get(self.gaps),
        )

    def observe(self) -> Runs:
        """The observation, as one run."""
        if self.recording:
            return radar_sim.replay(self.observed_scenario, self.recording)
        return self.simulate(range(1), self.observed_scenario, observed=True)

    def score(
        self, runs: Runs | None = None, observed: Runs | None = None
    ) -> "validation.Scorecard":
        """Score in memory. Either side defaults to the experiment's own."""
        runs = runs or self.simulate()
        card = validation.score(
            runs.metrics,
            (observed or self.observe()).run(0),
            runs.time,
            self.alpha,
            margins=self.margins,
            gaps=self.gaps,
            tau_method=self.tau_method,
            units={name: metric.units for name, metric in runs.descriptions.items()},
            long_names={name: metric.long_name for name, metric in runs.descriptions.items()},
            notes=self._notes,
            geometry=self._geometry,
        )
        config = json.dumps(self._stored_config)
        stated = {"Simulation config": config, "Observation config": config}
        if self.truth.epoch is not None:
            stated["Simulation epoch"] = str(self.truth.epoch)
        return replace(card, conditions=stated)

    def run(
        self, directory: str | PathLike[str], report: bool = True, executor: Executor = Executor()
    ) -> "validation.Scorecard":
        """Store both sides as HDF5, a block at a time, and then the report and the scorecard."""
        validation.preflight([], self.n_mc, len(self.truth.time))
        observed = self.observe()
        simulation, observation = (
            Path(directory, "simulation.h5"),
            Path(directory, "observation.h5"),
        )
        with contextlib.closing(self._blocks(executor)) as blocks:
            radar_sim.write_hdf5(
                simulation, blocks, n_runs=self.n_mc, seed=self.seed, config=self._stored_config
            )
        radar_sim.write_hdf5(
            observation, observed, seed=self.seed, config=self._stored_config, notes=self._notes
        )
        return validation.score_files(
            simulation,
            observation,
            directory,
            alpha=self.alpha,
            margins=self.margins,
            gaps=self.gaps,
            tau_method=self.tau_method,
            report=report,
            command=vars(self).get("_command", ""),
        )

    def _blocks(self, executor: Executor) -> Generator[Runs, None, None]:
        runs, size = range(self.n_mc), max(_SMALL_BLOCK, _BLOCK_SAMPLES // len(self.truth.time))
        if not isinstance(self.scenario.tracker, radar_sim.Filter):
            size = min(
                _SMALL_BLOCK, len(runs) // 4 + 1
            )  # a slow tracker: share the work out finely
        shards = (runs[start : start + size] for start in runs[::size])
        with progress("Simulating", len(runs)) as advance:
            for block in executor.map(self.simulate, shards):
                advance(len(block))
                yield replace(block, geometry=self._geometry)

    @functools.cached_property
    def _geometry(self) -> dict[str, np.ndarray]:
        """The truth's, and the bound on the errors. A pass's own orbit is too near its plots."""
        if self.recording and self.recording.has_own_orbit:
            return self.truth.geometry
        bound = radar_sim.cramer_rao_bound(self.scenario, self.recording or self.truth)
        return self.truth.geometry | {f"{name}_bound": values for name, values in bound.items()}

    @property
    def _typed(self) -> Config | None:
        """The config that it was made from, if any, without a noise model's values."""
        return vars(self).get("_typed")

    @property
    def _notes(self) -> tuple[str, ...]:
        return self.recording.notes if self.recording else ()

    @functools.cached_property
    def _config(self) -> Config:
        """For the record. An experiment that was made from a config is given that one."""
        settings = {key: getattr(self, key) for key in SETTING_KEYS}
        whole = {**scenario_keys(self.scenario), "tracker": self.scenario.tracker, **settings}
        return _as_keys(whole | {"actual": self.actual})

    @property
    def _stored_config(self) -> Config:
        """With what the report says of the test, and only the files or the pass could tell."""
        az_deg, el_deg = map(float, self.truth.boresight_deg)
        resolved: Config = {"boresight_az_deg": az_deg, "boresight_el_deg": el_deg}
        if recording := self.recording:
            resolved |= {
                "recorded": True,
                "satellite": recording.satellite,
                "sensor": recording.sensor,
                "own_orbit": recording.has_own_orbit,
                "logged_track": recording.track is not None,
            }
        site = dataclasses.asdict(self.truth.site) if self.recording else self._config["site"]
        return _as_keys(self._config | {"site": site, "resolved": resolved})


SETTING_KEYS = tuple(f.name for f in fields(Experiment) if f.metadata and f.name != "actual")


def _as_keys(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _as_keys(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_keys(item) for item in value]
    if isinstance(value, radar_sim.Tracker):
        name = f"{type(value).__module__}.{type(value).__qualname__}"
        return {"_target_": name, **_as_keys(getattr(value, "__dict__", {}))}
    return value if isinstance(value, bool | int | float | str | None) else repr(value)
