"""`--config-name`: a whole config from a file, such as a run's own .hydra/config.yaml.

It is turned into the overrides that would give it. So a key that is newer than the file keeps
its default, and what is typed beside it wins.
"""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from experiments._config import CONFIG_DIR
from experiments._hydra.compose import compose
from experiments._hydra.files import keys_of
from experiments._hydra.overrides import as_override_value
from validation import InputError
from validation.tables import read_text

_GROUPS = "scenario", "tracker", "executor"


def with_saved_config(command: str, arguments: Sequence[str]) -> list[str]:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--config-name", "-cn")
    parser.add_argument("--config-path", "-cp")
    parser.add_argument("--config-dir", "-cd")
    options, rest = parser.parse_known_args(arguments)
    _refuse_hidden_files(options.config_dir, rest)
    folder = options.config_path or options.config_dir
    if options.config_name in (None, command):
        return list(arguments)
    path = _found(Path(folder or ".", options.config_name).expanduser())
    saved = keys_of(read_text(path), path)
    typed = {argument.partition("=")[0] for argument in rest} & {*_GROUPS}
    chosen = dict(_choices(saved.pop("defaults", []), command, path))
    if "scenario" in typed and "scenario" not in chosen and "actual" in saved:
        raise InputError(f"{path} holds a scenario of its own; change its keys, not scenario=")
    groups = [f"{group}={option}" for group, option in chosen.items() if group not in typed]
    saved = {key: value for key, value in saved.items() if key not in typed}
    usual = {key: value for key, value in compose(command).items() if key not in chosen}
    changes = _changes(saved, {} if "scenario" in {*chosen, *typed} else usual)
    flags = [argument for argument in rest if argument in ("-m", "--multirun")]
    rest = [argument for argument in rest if argument not in flags]
    # argparse takes all the overrides in one stretch.
    first = next((i for i, a in enumerate(rest) if "=" in a and a[0] != "-"), len(rest))
    keys = {argument.partition("=")[0].lstrip("+~") for argument in rest}
    kept = [f"++{key}={as_override_value(value)}" for key, value in changes if key not in keys]
    search = ["--config-dir", folder] if folder else []
    return [*search, *flags, *rest[:first], *groups, *kept, *rest[first:]]


def _found(path: Path) -> Path:
    for candidate in path, Path(f"{path}.yaml"), Path(f"{path}.yml"):
        if candidate.is_file():
            return candidate
    raise InputError(f"--config-name: there is no file {path}, nor {path.name}.yaml beside it")


def _choices(defaults: object, command: str, path: Path) -> Iterator[tuple[str, str]]:
    for entry in defaults if isinstance(defaults, list) else [defaults]:
        if isinstance(entry, Mapping) and len(entry) == 1:
            ((group, option),) = entry.items()
            yield str(group).removeprefix("override ").lstrip("/"), option
        elif entry not in (command, "common", "_self_"):
            raise InputError(f"{path}: defaults may choose a {', '.join(_GROUPS)}, not {entry!r}")


def _changes(
    saved: Mapping[str, Any], usual: object, prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    usual = usual if isinstance(usual, Mapping) else {}
    for key, value in saved.items():
        if key in usual and usual[key] == value:
            continue
        if isinstance(value, Mapping) and all(str(inner).isidentifier() for inner in value):
            yield from _changes(value, usual.get(key), f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _refuse_hidden_files(folder: str | None, arguments: Sequence[str]) -> None:
    """Hydra looks among the shipped files first, and would pass over the user's in silence."""
    for argument in arguments if folder else ():
        group, _, options = argument.partition("=")
        for option in options.split(",") if group in _GROUPS else ():
            own, shipped = (
                Path(top or "", group, f"{option}.yaml") for top in (folder, CONFIG_DIR)
            )
            if own.is_file() and shipped.is_file() and own.read_bytes() != shipped.read_bytes():
                raise InputError(f"{own}: a shipped {group} has that name; rename the file")
