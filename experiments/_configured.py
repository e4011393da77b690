"""The door: from a config to typed objects. Nothing behind it reads a config."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import radar_sim
from experiments._config import SCENARIO_KEYS, Config, merged
from experiments._executors import Executor
from experiments._experiment import SETTING_KEYS, Experiment
from experiments._keys import FILE_MEANINGS, ModelKeys, TableKeys
from experiments._noise_model import model_files, with_noise_model
from experiments._recorded import read_passes, read_recording, read_sites
from experiments._trackers import build_tracker
from radar_sim import Scenario, ScenarioError, Site
from radar_sim.parameters import Parameters, check, suggestion
from validation.tables import TableOptions

Keys = TypeVar("Keys", bound=Parameters)
_OPTION_KEYS = ("satellite", "sensor", "since", "until", "pass_gap_s", "time_tag", "gaps")
_SHARED_KEYS = (
    *SCENARIO_KEYS,
    *SETTING_KEYS,
    *_OPTION_KEYS,
    *FILE_MEANINGS,
    "actual",
    "noise_model",
    "table",
)


def refuse_unknown_keys(config: Config, own: Iterable[str] = ()) -> None:
    known = (*_SHARED_KEYS, *own)
    if unknown := [str(key) for key in config if key not in known]:
        raise ScenarioError(f"{unknown[0]} is not a known key{suggestion(unknown[0], known)}")


def command_keys(kind: type[Keys], config: Config, has_executor: bool = True) -> Keys:
    """A command's own keys. Any that neither it nor an experiment has is refused."""
    names = [field.name for field in dataclasses.fields(kind)]
    refuse_unknown_keys(config, [*names, "executor"] if has_executor else names)
    return _typed(kind, {name: config.get(name) for name in names})


def _typed(kind: type[Keys], keys: Config) -> Keys:
    """The command line turns a name such as 2 into a number."""
    texts = {field.name for field in dataclasses.fields(kind) if field.type == str | None}
    return kind(**{k: str(v) if k in texts and v is not None else v for k, v in keys.items()})


def executor_of(config: Config) -> Executor:
    check("executor", config.get("executor", {}), dict)
    try:
        return Executor().updated(config.get("executor", {}))
    except ScenarioError as error:
        raise ScenarioError(f"executor.{error}") from None


def scenario_of(config: Mapping[str, Any]) -> Scenario:
    parts = {key: config[key] for key in SCENARIO_KEYS if key in config}
    if isinstance(parts.get("site"), Mapping) and None in parts["site"].values():
        if not config.get("sites"):
            raise ScenarioError(
                "give the radar's site.lat_deg=…, site.lon_deg=… and site.height_m=…, or"
                " sites=TABLE"
            )
        del parts["site"]
    if "tracker" in parts:
        parts["tracker"] = build_tracker(parts["tracker"])
    return Scenario().updated(parts)


def at_site(config: Config, site: Site | None = None) -> Config:
    """With the noise model's values. Of a fit to several sites, this one's, or else the first."""
    if (given := _typed(ModelKeys, {"noise_model": config.get("noise_model")}).noise_model) is None:
        return config
    files = model_files(Path(given).expanduser())
    if site and None not in files and site not in files:
        raise ScenarioError(f"{given}: has no model for site {site.lat_deg:g}°, {site.lon_deg:g}°")
    return with_noise_model(config, files.get(site) or next(iter(files.values())))


def experiment_of(config: Config, recording: radar_sim.Recording | None = None) -> Experiment:
    """`recording` stands in for the file that the config names."""
    if recording is None and config.get("recording") is not None:
        recording = read_recording(
            str(config["recording"]),
            scenario_of(at_site(config)),
            _text(config, "truth"),
            name=_text(config, "pass"),
            track=_text(config, "track"),
            **_reading_options(config),
        )
    typed, site = config, recording.truth.site if recording else scenario_of(config).site
    config = at_site(config | {"site": dataclasses.asdict(site)} if recording else config, site)
    settings = {key: config.get(key) for key in SETTING_KEYS}
    experiment = Experiment(scenario_of(config), recording, actual=_actual(config), **settings)  # type: ignore[arg-type]
    vars(experiment).update(_config=config, _typed=typed)
    return experiment


def passes_of(config: Config) -> radar_sim.io.Archive:
    files, truth = config["recordings"], config.get("truth")
    return read_passes(
        list(map(str, files)) if isinstance(files, list) else str(files),
        scenario_of(at_site(config)),
        list(map(str, truth)) if isinstance(truth, list) else _text(config, "truth"),
        **_reading_options(config),
    )


def _text(config: Config, key: str) -> str | None:
    return None if config.get(key) is None else str(config[key])


def _reading_options(config: Config) -> dict[str, Any]:
    check("table", table := config.get("table", {}), dict)
    known = [field.name for field in dataclasses.fields(TableKeys)]
    if unknown := sorted(table.keys() - known):
        raise ScenarioError(
            f"table.{unknown[0]} is not a known key; choose from {', '.join(known)}"
        )
    check("table.columns", table.get("columns", {}), dict)
    columns = {str(name): str(header) for name, header in table.get("columns", {}).items()}
    table_options = TableOptions(**vars(_typed(TableKeys, table | {"columns": columns})))
    sites = read_sites(str(config["sites"])) if config.get("sites") else {}
    keys = {key: config[key] for key in _OPTION_KEYS if key in config}
    return {
        "options": _typed(radar_sim.io.Options, keys | {"sites": sites}),
        "table": table_options,
    }


def _actual(config: Config) -> Config:
    overlay = config.get("actual") or {}
    if not isinstance(overlay, Mapping):
        raise ScenarioError("actual must hold keys, as in +actual.target.rcs_offset_db=3")
    if "tracker" not in overlay:
        return dict(overlay)
    try:
        return {**overlay, "tracker": build_tracker(merged(config, overlay)["tracker"])}
    except ScenarioError as error:
        raise ScenarioError(f"actual.{error}") from None
