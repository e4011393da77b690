"""A command's config, put together as Hydra does it."""

from collections.abc import Mapping, Sequence
from typing import Any

import hydra
from hydra.core.config_store import ConfigStore
from omegaconf import OmegaConf

from experiments._config import CONFIG_DIR, Config, scenario_keys
from experiments._hydra.files import use_for_files
from radar_sim import Scenario


def register_defaults() -> None:
    """Offer `Scenario`'s defaults to Hydra, so that they are written down once."""
    use_for_files()
    ConfigStore.instance().store(name="simulator", node=scenario_keys(Scenario()))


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


def instantiate(keys: Mapping[str, Any]) -> object:
    return hydra.utils.instantiate(keys, _convert_="all")
