"""One validation experiment: what is simulated, and what stands as the observation."""

import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import radar_sim
import validation
from experiments._config import SCENARIO_KEYS, Config, merged
from experiments._noise_model import with_noise_model
from experiments._trackers import build_tracker
from radar_sim import Pass, Recording, Runs, Scenario, ScenarioError
from radar_sim._parameters import Parameters, parameter, suggestion
from validation._radar import estimate_names
from validation._sizes.margins import checked_margins

_SOURCE_KEYS = ("actual", "noise_model", "recording", "truth", "satellite", "table")
_GEOMETRY = {
    "update_interval_s",
    "boresight_az_deg",
    "boresight_el_deg",
    "field_of_view_deg",
    "min_elevation_deg",
}


@dataclass(frozen=True, kw_only=True)
class Settings(Parameters):
    """Checks the keys of conf/common.yaml, which has their defaults."""

    n_mc: int = parameter(dataclasses.MISSING, "Runs in the ensemble", at_least=2)
    seed: int = parameter(dataclasses.MISSING, "Root seed", at_least=0)
    alpha: float = parameter(dataclasses.MISSING, "Risk of the verdict", above=0, below=1)
    tau_method: Literal["acf", "psd"]
    gaps: Literal["auto", "missed", "unobserved"]
    margins: dict[str, float]


_SETTING_KEYS = tuple(field.name for field in dataclasses.fields(Settings))
EXPERIMENT_KEYS = (*SCENARIO_KEYS, *_SETTING_KEYS, *_SOURCE_KEYS)


@dataclass(frozen=True, eq=False)
class Experiment:
    config: Config
    settings: Settings
    scenario: Scenario
    actual: Scenario
    """The scenario of the observed run."""
    recording: Recording | None
    notes: tuple[str, ...]

    @classmethod
    def from_config(cls, config: Config, own_keys: tuple[str, ...] = ()) -> "Experiment":
        """`own_keys` are those that the calling command reads itself."""
        known = (*EXPERIMENT_KEYS, *own_keys)
        for key in config.keys() - known:
            raise ScenarioError(f"{key} is not a known key{suggestion(str(key), known)}")
        settings = Settings(**{key: config.get(key) for key in _SETTING_KEYS})  # type: ignore[arg-type]
        checked_margins(
            settings.margins, [*estimate_names(list(radar_sim.METRICS)), *estimate_names(["SNR"])]
        )
        config = with_noise_model(config)
        scenario = scenario_of(config)
        recording = None
        notes: tuple[str, ...] = ()
        if "recording" in config:
            from experiments._recorded import load_recording

            recording, notes = load_recording(config, scenario)
        return cls(config, settings, scenario, _actual(config), recording, notes)

    @functools.cached_property
    def truth(self) -> Pass:
        return self.recording.truth if self.recording else radar_sim.find_pass(self.scenario)

    def simulate(
        self, runs: range, scenario: Scenario | None = None, observed: bool = False
    ) -> Runs:
        """Runs of the ensemble, or of another scenario on the same pass."""
        return radar_sim.simulate(
            scenario or self.scenario,
            len(runs),
            self.settings.seed,
            along=self.recording or self.truth,
            observed=observed,
            first_run=runs.start,
            share_gaps={"missed": False, "unobserved": True}.get(self.settings.gaps),
        )

    def observe(self) -> Runs:
        if self.recording:
            return radar_sim.replay(self.actual, self.recording)
        return self.simulate(range(1), self.actual, observed=True)

    def score(
        self, runs: Runs | None = None, observed: Runs | None = None
    ) -> "validation.Scorecard":
        """Score in memory. Either side defaults to the experiment's own."""
        runs = runs or self.simulate(range(self.settings.n_mc))
        return validation.score(
            runs.metrics,
            (observed or self.observe()).run(0),
            runs.time,
            self.settings.alpha,
            margins=self.settings.margins,
            gaps=self.settings.gaps,
            tau_method=self.settings.tau_method,
            units={name: metric.units for name, metric in radar_sim.METRICS.items()},
            long_names={name: metric.long_name for name, metric in radar_sim.METRICS.items()},
            notes=self.notes,
        )


def scenario_of(config: Mapping[str, Any]) -> Scenario:
    parts = {key: config[key] for key in SCENARIO_KEYS if key in config}
    if isinstance(parts.get("site"), Mapping) and None in parts["site"].values():
        raise ScenarioError("give the radar's site.lat_deg=…, site.lon_deg=… and site.height_m=…")
    if "tracker" in parts:
        parts["tracker"] = build_tracker(parts["tracker"])
    return Scenario().updated(parts)


def _actual(config: Config) -> Scenario:
    overlay = config.get("actual") or {}
    if not isinstance(overlay, Mapping):
        raise ScenarioError("actual must hold keys, as in +actual.target.rcs_offset_db=3")
    allowed = (
        ["tracker"] if "recording" in config else ["target", "radar", "environment", "tracker"]
    )
    for key, changes in overlay.items():
        if key not in allowed:
            raise ScenarioError(f"actual.{key} cannot be set here{suggestion(str(key), allowed)}")
        if key == "radar" and isinstance(changes, Mapping) and (fixed := _GEOMETRY & {*changes}):
            raise ScenarioError(f"actual.radar.{min(fixed)} cannot differ: both sides share a pass")
    try:
        return scenario_of(merged(config, overlay))
    except ScenarioError as error:
        raise ScenarioError(f"actual.{error}") from None
