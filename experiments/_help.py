"""`--help`: a command's choices, and each of its keys with its value and its meaning."""

import dataclasses
import importlib
import json
import shutil
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import radar_sim
from experiments import _keys
from experiments._config import CONFIG_DIR, SCENARIO_KEYS, Config, leaves
from experiments._executors import Executor
from experiments._experiment import Experiment
from experiments._hydra.compose import compose
from radar_sim.parameters import Parameters

_CHANNELS = ("range", "u", "v", "range_rate")
_KEY_COLUMN = 44


def meanings(kind: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each dotted key of a dataclass that says what it means."""
    for field in dataclasses.fields(kind):
        if isinstance(field.default, Parameters):
            yield from meanings(field.default, f"{prefix}{field.name}.")
        elif "meaning" in field.metadata:
            yield f"{prefix}{field.name}", field.metadata["meaning"]


def every_meaning() -> dict[str, str]:
    found = {
        "tracker._target_": "The tracker's class; it may be one of your own",
        **_keys.FILE_MEANINGS,
    }
    found["tracker.compiled"] = "false runs a `Filter` as plain NumPy"
    for group in SCENARIO_KEYS[:-1]:
        found |= meanings(getattr(radar_sim.Scenario(), group), f"{group}.")
    for name in radar_sim.tracking.__all__:
        if dataclasses.is_dataclass(tracker := getattr(radar_sim.tracking, name)):
            found |= meanings(tracker, "tracker.")
    own = [
        kind for name, kind in vars(_keys).items() if name.endswith("Keys") and name != "TableKeys"
    ]
    for kind in *own, Experiment, radar_sim.io.Options:
        found |= meanings(kind)
    found |= meanings(Executor, "executor.")
    return {key: text for key, text in found.items() if "scenario." not in key} | dict(
        meanings(_keys.TableKeys, "table.")
    )


def described(config: Config) -> Iterator[tuple[str, str, str]]:
    """Key, value and meaning. The environment's channels, which are alike, are listed once."""
    known = every_meaning()
    for key, value in leaves(config).items():
        parts = key.split(".")
        meaning = known.get(key) or known.get(".".join(parts[:2])) or known.get(parts[0], "")
        if parts[0] == "environment" and parts[1] in _CHANNELS:
            values = [config["environment"][channel].get(parts[2]) for channel in _CHANNELS]
            if values == [value] * len(values):
                if parts[1] != _CHANNELS[0]:
                    continue
                key = f"environment.CHANNEL.{parts[2]}"
        yield key, json.dumps(value, ensure_ascii=False).replace('"', ""), meaning


def usage(name: str, overrides: Sequence[str]) -> str:
    groups = [group for group in sorted(CONFIG_DIR.iterdir()) if group.is_dir()]
    own = (CONFIG_DIR / f"{name}.yaml").read_text("utf-8")
    lines = [
        f"usage: python -m experiments.{name} [-m] [key=value ...]\n",
        f"{importlib.import_module(f'experiments.{name}').__doc__}\n\nChoices:",
    ]
    for group in groups:
        options = "|".join(sorted(option.stem for option in group.glob("*.yaml")))
        if group.name == "launcher":
            lines.append(f"  +launcher={options}")
        elif f"- {group.name}:" in own:
            lines.append(f"  {group.name}={options}")
    lines.append("\nSweep with -m key=1,2,3. Hydra's own options are under --hydra-help.")
    lines.append(f"The keys, with their values now. CHANNEL is one of {', '.join(_CHANNELS)}.\n")
    width, indent = max(shutil.get_terminal_size((120, 0)).columns, 80), " " * _KEY_COLUMN
    for key, value, meaning in described(compose(name, overrides)):
        start = f"  {key}: {value}  "
        if len(start) > _KEY_COLUMN:
            lines.append(start.rstrip())
            start = ""
        first = start.ljust(_KEY_COLUMN)
        lines.append(
            textwrap.fill(
                meaning.replace("`", ""), width, initial_indent=first, subsequent_indent=indent
            )
            or first.rstrip()
        )
    return "\n".join(lines)
