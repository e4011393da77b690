"""The tracker that a config names: a built-in one, or a user's class."""

import importlib
import inspect
from collections.abc import Mapping
from typing import Any

import hydra
from omegaconf import OmegaConf

from experiments._config import CONFIG_DIR, Config
from radar_sim import ScenarioError, Tracker
from radar_sim._errors import located
from radar_sim._parameters import suggestion


def shipped_settings(target: str) -> Config:
    """The file in conf/tracker for this class, or nothing if it has none."""
    for path in sorted((CONFIG_DIR / "tracker").glob("*.yaml")):
        settings: Any = OmegaConf.to_container(OmegaConf.load(path))
        if settings.get("_target_") == target:
            return dict(settings)
    return {}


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
    except Exception as error:
        raise ScenarioError(f"tracker._target_: {target} raised {located(error)}") from error
    if not isinstance(tracker, Tracker):
        raise ScenarioError(f"tracker._target_: {target} has no method track(measurements)")
    return tracker


def _imported(target: str) -> Any:
    module, _, name = target.rpartition(".")
    try:
        factory = getattr(importlib.import_module(module), name)
        inspect.signature(factory)
    except Exception as error:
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
