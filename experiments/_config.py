"""Configs as plain nested dictionaries, and the `Scenario` that one describes."""

import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import hydra
from hydra.core.config_store import ConfigStore
from omegaconf import OmegaConf

from experiments._hydra.files import use_for_files
from radar_sim import Scenario

Config = dict[str, Any]

_PACKED = Path(__file__).parent / "_conf"  # where a wheel keeps conf/
CONFIG_DIR = _PACKED if _PACKED.is_dir() else Path(__file__).parents[1] / "conf"
SCENARIO_KEYS = tuple(field.name for field in dataclasses.fields(Scenario))


def scenario_defaults() -> Config:
    return {key: value for key, value in dataclasses.asdict(Scenario()).items() if key != "tracker"}


def register_defaults() -> None:
    """Offer `Scenario`'s defaults to Hydra, so that they are written down once."""
    use_for_files()
    ConfigStore.instance().store(name="simulator", node=scenario_defaults())


def compose(name: str, overrides: Sequence[str] = ()) -> Config:
    """conf/NAME.yaml as the command line would give it, inside a Hydra job or outside."""
    from hydra.core.global_hydra import GlobalHydra

    register_defaults()
    outer = GlobalHydra.instance()
    running, outer.hydra = outer.hydra, None
    try:
        with hydra.initialize_config_dir(str(CONFIG_DIR), version_base="1.3"):
            config: Any = OmegaConf.to_container(hydra.compose(name, list(overrides)), resolve=True)
    finally:
        GlobalHydra.instance().hydra = running
    return dict(config)


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Config:
    result = dict(base)
    for key, change in changes.items():
        both_nested = isinstance(change, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], change) if both_nested else change
    return result


def leaves(config: Mapping[str, Any], prefix: str = "") -> Config:
    """Dotted key -> value."""
    flat: Config = {}
    for key, value in config.items():
        nested = isinstance(value, Mapping) and value
        flat.update(leaves(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value})
    return flat


def nested(flat: Mapping[str, Any]) -> Config:
    """The inverse of `leaves`."""
    config: Config = {}
    for dotted, value in flat.items():
        for key in reversed(dotted.split(".")):
            value = {key: value}
        config = merged(config, value)
    return config
