"""Configs as plain nested dictionaries."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from radar_sim import Scenario

Config = dict[str, Any]

_PACKED = Path(__file__).parent / "_conf"  # where a wheel keeps conf/
CONFIG_DIR = _PACKED if _PACKED.is_dir() else Path(__file__).parents[1] / "conf"
SCENARIO_KEYS = ("site", "orbit", "target", "radar", "environment", "tracker")


def scenario_keys(scenario: Scenario) -> Config:
    """All but the tracker's."""
    return {key: dataclasses.asdict(getattr(scenario, key)) for key in SCENARIO_KEYS[:-1]}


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
