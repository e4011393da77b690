"""The tracker that a config names: a built-in one, or a user's class."""

import functools
from collections.abc import Mapping
from typing import Any

from experiments._config import CONFIG_DIR, Config
from experiments._hydra.compose import instantiate
from experiments._yaml import parse_keys
from radar_sim import Filter, ScenarioError, Tracker, tracking
from radar_sim.parameters import suggestion


@functools.cache
def shipped_trackers() -> dict[str, Any]:
    """The files of conf/tracker, by name."""
    paths = sorted((CONFIG_DIR / "tracker").glob("*.yaml"))
    return {path.stem: parse_keys(path.read_text("utf-8"), path) for path in paths}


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
    settings = {key: _instantiated(value) for key, value in config.items() if key != "_target_"}
    # Changing only `_target_` leaves the EKF's keys behind. Those that were not touched may go.
    usual = shipped_settings("radar_sim.EKF")
    leftovers = [key for key in usual if key in config and config[key] == usual[key]]
    if config["_target_"].split(".")[0] != "radar_sim" and "curvature_weight" in leftovers:
        del settings["curvature_weight"]  # a class that passes its keywords on may predate it
    is_plain = settings.get("compiled") is False
    tracker = tracking.named(config["_target_"], settings, [*leftovers, "compiled"])
    return tracker.uncompiled() if is_plain and isinstance(tracker, Filter) else tracker


def _instantiated(value: object) -> object:
    """A setting that has a `_target_` of its own is made into that object, as Hydra would."""
    return instantiate(value) if isinstance(value, Mapping) and "_target_" in value else value
