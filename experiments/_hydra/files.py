"""Config files, as editors save them."""

import re
from pathlib import Path
from typing import Any

from hydra._internal.core_plugins import file_config_source
from hydra._internal.sources_registry import SourcesRegistry
from hydra.core.plugins import Plugins
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from experiments._yaml import parse_keys
from validation import InputError
from validation.tables import read_text

_PACKAGE = re.compile(r"^\s*(?:---\s*)?#\s*@package\s+(\S+)", re.MULTILINE)
_CHANNELS = "range", "u", "v", "range_rate"
_SECTIONS = {"actual", "site", "orbit", "target", "radar", "environment", "tracker", *_CHANNELS}
_SECTIONS |= {"margins", "table", "columns", "sizes"}


class FileConfigSource(file_config_source.FileConfigSource):
    """Hydra keeps a source in place of its own only if it has the same name."""

    def load_config(self, config_path: str) -> ConfigResult:
        path = self._file(config_path)
        text = read_text(path)
        package = header[1] if (header := _PACKAGE.search(text)) else None
        if package is None and path.parent.name == "scenario":  # it could mean nothing else
            package = "_global_"
        try:
            config = OmegaConf.create(keys_of(text, path))
        except OmegaConfBaseException as error:
            raise InputError(f"{path}: {str(error).splitlines()[0]}") from None
        return ConfigResult(self.provider, self.full_path(), config, {"package": package})

    def is_config(self, config_path: str) -> bool:
        return self._file(config_path).is_file()

    def _file(self, config_path: str) -> Path:
        stem = str(Path(self.path, config_path)).removesuffix(".yaml").removesuffix(".yml")
        usual, short = Path(f"{stem}.yaml"), Path(f"{stem}.yml")
        return short if short.is_file() and not usual.is_file() else usual


def use_for_files() -> None:
    Plugins.instance()  # which registers Hydra's own
    SourcesRegistry.instance().types["file"] = FileConfigSource


def keys_of(text: str, path: Path) -> dict[str, Any]:
    return _tidied(parse_keys(text, path), path)


def _tidied(keys: dict[Any, Any], path: Path) -> dict[str, Any]:
    """A section with every line commented out sets nothing, and a.b is b under a."""
    tidy: dict[str, Any] = {}
    for key, value in keys.items():
        section, dot, rest = str(key).partition(".")
        if dot and section in _SECTIONS:
            key, value = section, {rest: value}
        if key in _SECTIONS and isinstance(value, dict):
            value = _tidied(value, path) if key not in ("margins", "columns") else value
        if key not in _SECTIONS or value is not None:
            _add(tidy, key, value, path)
    return tidy


def _add(keys: dict[str, Any], key: str, value: Any, path: Path) -> None:
    if key not in keys:
        keys[key] = value
    elif isinstance(keys[key], dict) and isinstance(value, dict):
        keys[key] = dict(keys[key])
        for inner, item in value.items():
            _add(keys[key], inner, item, path)
    else:
        raise InputError(f"{path}: {key} is set twice")
