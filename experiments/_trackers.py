"""The tracker that a config names: a built-in one, or a user's class."""

import functools
import importlib
import inspect
from collections.abc import Mapping
from typing import Any

import hydra
from omegaconf import OmegaConf

from experiments._config import CONFIG_DIR, Config
from radar_sim import ScenarioError, Tracker
from radar_sim._errors import USER_FAULTS, located
from radar_sim._parameters import suggestion


@functools.cache
def shipped_trackers() -> dict[str, Any]:
    """The files of conf/tracker, by name."""
    paths = sorted((CONFIG_DIR / "tracker").glob("*.yaml"))
    return {path.stem: OmegaConf.to_container(OmegaConf.load(path)) for path in paths}


def shipped_tracker(name: str) -> Config:
    if name not in shipped_trackers():
        raise ScenarioError(f"tracker={name} is not known{suggestion(name, shipped_trackers())}")
    return dict(shipped_trackers()[name])


def shipped_settings(target: str) -> Config:
    """The file for this class, or nothing if it has none."""
    return dict(next((s for s in shipped_trackers().values() if s.get("_target_") == target), {}))


def build_tracker(config: object) -> Tracker:
    if isinstance(config, Tracker):
        return config
    if not (isinstance(config, Mapping) and isinstance(config.get("_target_"), str)):
        raise ScenarioError(
            "tracker needs a _target_, such as tracker._target_=my_module.MyTracker"
        )
    target = config["_target_"]
    factory = _imported(target)
    settings = _settings_for(factory, {k: v for k, v in config.items() if k != "_target_"})
    try:
        tracker = factory(**{key: _instantiated(value) for key, value in settings.items()})
    except ScenarioError as error:
        raise ScenarioError(f"tracker.{error}") from None
    except USER_FAULTS as error:
        raise ScenarioError(f"tracker._target_: {target} raised {located(error)}") from error
    if not isinstance(tracker, Tracker):
        raise ScenarioError(f"tracker._target_: {target} has no method track(measurements)")
    return tracker


def _imported(target: str) -> Any:
    module, _, name = target.rpartition(".")
    try:
        factory = getattr(importlib.import_module(module), name)
        inspect.signature(factory)
    except USER_FAULTS as error:
        raise ScenarioError(f"tracker._target_: cannot load {target}: {located(error)}") from error
    return factory


def _instantiated(value: object) -> object:
    nested_target = isinstance(value, Mapping) and "_target_" in value
    return hydra.utils.instantiate(value, _convert_="all") if nested_target else value


def _settings_for(factory: Any, settings: Config) -> Config:
    """Changing only `_target_` leaves the EKF's keys behind. Drop those that were not touched."""
    parameters = inspect.signature(factory).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return settings
    untouched = shipped_settings("radar_sim.EKF").items()
    for key, value in settings.items():
        if key not in parameters and (key, value) not in untouched:
            raise ScenarioError(f"tracker.{key} is not a known key{suggestion(key, parameters)}")
    return {key: value for key, value in settings.items() if key in parameters}
