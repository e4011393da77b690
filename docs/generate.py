"""Writes keys.md and api.md from the code: `make docs`. A test fails if they are out of date."""

import importlib
import inspect
from pathlib import Path

from experiments.__main__ import COMMANDS
from experiments._config import CONFIG_DIR
from experiments._help import described, every_meaning
from experiments._hydra.compose import compose
from experiments._trackers import shipped_trackers

MODULES = (
    *("experiments", "radar_sim", "radar_sim.models", "radar_sim.tracking", "radar_sim.io"),
    *("radar_sim.fitting", "radar_sim.parameters", "validation", "validation.design"),
    *(
        "validation.tables",
        "validation.report",
        "validation.report.plotting",
        "validation.commands",
    ),
)
NOTICE = "`make docs` writes this page from the code."


def public(module_name):
    """Name -> each function and class that a module publishes."""
    module = importlib.import_module(module_name)
    found = {name: getattr(module, name) for name in sorted(module.__all__, key=str.lower)}
    return {
        name: item
        for name, item in found.items()
        if (inspect.isclass(item) or inspect.isfunction(item)) and item.__module__ != "typing"
    }


def api_page():
    lines = [
        "# Python API\n",
        f"{NOTICE} `help(name)` gives the arguments, their units and an example.",
        "Whatever is not listed here, or starts with an underscore, may change.",
    ]
    for module_name in MODULES:
        summary = importlib.import_module(module_name).__doc__.splitlines()[0]
        lines += [f"\n## {module_name}\n\n{summary}\n", "| Name | What it is |\n|---|---|"]
        for name, item in public(module_name).items():
            arguments = (
                ""
                if inspect.isclass(item)
                else f"({', '.join(inspect.signature(item).parameters)})"
            )
            lines.append(f"| `{name}{arguments}` | {inspect.getdoc(item).splitlines()[0]} |")
    return "\n".join(lines) + "\n"


def keys_page():
    lines = [
        "# Config keys\n",
        f"{NOTICE} Each command's `--help` shows the same with your values.",
        "`CHANNEL` is `range`, `u`, `v` or `range_rate`. For a dish, `u` is azimuth and `v`"
        " elevation.",
    ]
    configs = {
        "Every command, and `run`": compose("run"),
        "`scenario=recorded`": compose("run", ["scenario=recorded"]),
    }
    configs |= {f"`tracker={name}`": {"tracker": keys} for name, keys in shipped_trackers().items()}
    configs |= {"`executor=dask`": compose("run", ["executor=dask"])}
    configs |= {
        f"`{n}`": compose(n) for n in COMMANDS if n != "run" and (CONFIG_DIR / f"{n}.yaml").exists()
    }
    told = set()
    for title, config in configs.items():
        rows = {}
        for key, value, meaning in described(config):
            if key.startswith("sizes."):
                key, value = "sizes", "…"
            if key not in told:
                rows[key] = f"| `{key}` | `{value if len(value) < 30 else '…'}` | {meaning} |"
        told |= rows.keys()
        if rows:
            lines += [
                f"\n## {title}\n",
                "| Key | Default | Meaning |\n|---|---|---|",
                *rows.values(),
            ]
    lines.append(f"\n`+tracker.compiled`: {every_meaning()['tracker.compiled']}.")
    return "\n".join(lines) + "\n"


PAGES = {"api.md": api_page, "keys.md": keys_page}

if __name__ == "__main__":
    for file_name, page in PAGES.items():
        (Path(__file__).parent / file_name).write_text(page(), "utf-8")
