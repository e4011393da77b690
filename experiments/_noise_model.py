"""noise_model.yaml: fitted errors, with the reported noise that their gains refer to."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from experiments._config import Config, leaves, merged, nested, scenario_keys
from experiments._yaml import parse_keys
from radar_sim import Scenario, ScenarioError, Site
from radar_sim.parameters import suggestion
from validation import InputError
from validation.commands import check_stored, write_atomically
from validation.tables import read_text

FILE_NAME = "noise_model.yaml"
FORMAT_VERSION = 2  # version 1 lacks the keys of dishes, Doppler and echoes, which start off
_PARTS = ("environment", "radar", "target")
_RADAR_KEYS = (
    *("kind", "doppler", "reference_range_m", "range", "u", "v", "range_rate", "noise_scale"),
    *("pulses", "scan_loss_exponent", "range_step_m"),
)
_MAX_BYTES = 1_000_000


def write_noise_model(path: Path, scenario: Scenario, record: Mapping[str, Any]) -> None:
    """`record` says how the fit was made. Only its site is read back."""
    keys = scenario_keys(scenario)
    parts = {part: keys[part] for part in _PARTS}
    parts["radar"] = {key: parts["radar"][key] for key in _RADAR_KEYS}
    document = {"format_version": FORMAT_VERSION, **parts, "fit": dict(record)}
    write_atomically(path, yaml.safe_dump(document, sort_keys=False, allow_unicode=True))


def read_noise_model(path: str | PathLike[str], scenario: Scenario = Scenario()) -> Scenario:
    """Read a stored noise model.

    Args:
        path: A noise_model.yaml.
        scenario: Gives whatever the model does not: the site, the orbit and the tracker.

    Returns:
        That scenario with the model's environment, accuracies and target.

    Example:
        >>> import pathlib, experiments
        >>> text = "format_version: 1\\nenvironment: {range: {sigma: 4.0}}"
        >>> size = pathlib.Path("noise_model.yaml").write_text(text)
        >>> experiments.read_noise_model("noise_model.yaml").environment.range.sigma
        4.0
    """
    return scenario.updated(_read(Path(path))[0])


def with_noise_model(config: Config, path: Path) -> Config:
    """The config with a noise model filled in. A key that was changed from its default wins."""
    given, defaults = leaves(config), leaves(scenario_keys(Scenario()))
    model = leaves(_read(path)[0])
    untouched = {k: v for k, v in model.items() if given.get(k, defaults.get(k)) == defaults.get(k)}
    return merged(config, nested(untouched))


def model_files(path: Path) -> dict[Site | None, Path]:
    """Site -> its model. A file that is named, or a fit's only one, is for any site: None."""
    if not path.is_dir() or (path / FILE_NAME).exists():
        return {None: path / FILE_NAME if path.is_dir() else path}
    files: dict[Site | None, Path] = {}
    for file in sorted(path.glob("noise_model_*.yaml")):
        record = _read(file)[1]
        if not isinstance(record, dict) or not isinstance(record.get("site"), dict):
            raise InputError(f"{file}: does not say, under fit.site, which site it is of")
        files[Site().updated(record["site"])] = file
    if not files:
        raise InputError(f"{path}: holds no {FILE_NAME}")
    return files


def _read(path: Path) -> tuple[Config, object]:
    """The scenario's keys, and the record of the fit."""
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(f"{path}: over {_MAX_BYTES:,} bytes, so not a noise model")
    document = parse_keys(read_text(path), path)
    check_stored(document, FORMAT_VERSION, path)
    parts = {
        key: values for key, values in document.items() if key not in ("format_version", "fit")
    }
    if unknown := [str(key) for key in parts if key not in _PARTS]:
        raise InputError(f"{path}: {unknown[0]} is not a known key{suggestion(unknown[0], _PARTS)}")
    try:
        Scenario().updated(parts)
    except ScenarioError as error:
        raise InputError(f"{path}: {error}") from None
    return {part: values for part, values in parts.items() if values}, document.get("fit")
