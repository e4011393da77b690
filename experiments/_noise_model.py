"""noise_model.yaml: fitted errors, with the reported noise that their gains refer to."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from experiments._config import Config, leaves, merged, nested, scenario_defaults
from experiments._yaml import parse_keys
from radar_sim import Scenario, ScenarioError
from radar_sim._parameters import suggestion
from validation._errors import InputError
from validation._files import check_version, plain, write_atomically

FILE_NAME = "noise_model.yaml"
FORMAT_VERSION = 1
_PARTS = ("environment", "radar", "target")
_RADAR_KEYS = ("reference_range_m", "range", "u", "v", "noise_scale")
_MAX_BYTES = 1_000_000


def write_noise_model(path: Path, scenario: Scenario, record: Mapping[str, Any]) -> None:
    """`record` says how the fit was made. It is for people, and is not read back."""
    parts = {part: dataclasses.asdict(getattr(scenario, part)) for part in _PARTS}
    parts["radar"] = {key: parts["radar"][key] for key in _RADAR_KEYS}
    document = plain({"format_version": FORMAT_VERSION, **parts, "fit": record})
    write_atomically(path, OmegaConf.to_yaml(document))


def with_noise_model(config: Config) -> Config:
    """The config with its noise model filled in. A key that was changed from its default wins."""
    if config.get("noise_model") is None:
        return config
    model, defaults = _read(Path(str(config["noise_model"]))), leaves(scenario_defaults())
    given = leaves(config)
    untouched = {k: v for k, v in leaves(model).items() if given.get(k) == defaults.get(k)}
    return merged(config, nested(untouched))


def _read(path: Path) -> Config:
    from validation._tables import read_text

    if path.stat().st_size > _MAX_BYTES:
        raise InputError(f"{path}: over {_MAX_BYTES:,} bytes, so not a noise model")
    document = parse_keys(read_text(path), path)
    check_version(document.pop("format_version", None), FORMAT_VERSION, path)
    document.pop("fit", None)
    for key in document.keys() - _PARTS:
        raise InputError(f"{path}: {key} is not a known key{suggestion(str(key), _PARTS)}")
    try:
        Scenario().updated(document)
    except ScenarioError as error:
        raise InputError(f"{path}: {error}") from None
    return {part: values for part, values in document.items() if values}
