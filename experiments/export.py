"""Writes the observed pass as a table, and as a CCSDS TDM with its truth in an OEM."""

import dataclasses
import re
import shlex
from pathlib import Path

import radar_sim
from experiments._app import launch
from experiments._config import Config, leaves
from experiments._configured import command_keys, experiment_of
from experiments._experiment import Experiment
from experiments._export import NAMES, export_pass
from experiments._keys import ExportKeys
from experiments._trackers import shipped_trackers


def main(config: Config, directory: Path) -> int:
    out = command_keys(ExportKeys, config, has_executor=False).out or directory
    experiment = experiment_of(config)
    table, tdm, oem = export_pass(experiment, out)
    print(f"Wrote {', '.join(NAMES)} to {out}. Score the table, or the TDM, with:")
    for files in ({"recording": table}, {"recording": tdm, "truth": oem}):
        keys = {key: str(path) for key, path in files.items()} | _model_keys(experiment)
        overrides = " ".join(_override(key, value) for key, value in keys.items())
        print(f"python -m experiments.run scenario=recorded {overrides}")
    return 0


def _model_keys(experiment: Experiment) -> Config:
    """The site, and whatever else sets the simulated side apart from the defaults."""
    keys = leaves({"site": dataclasses.asdict(experiment.scenario.site)})
    for group in ("target", "radar", "environment"):
        used, usual = (
            leaves({group: dataclasses.asdict(getattr(scenario, group))})
            for scenario in (experiment.scenario, radar_sim.Scenario())
        )
        keys |= {key: value for key, value in used.items() if value != usual[key]}
    return keys | _tracker_keys(experiment._config)


def _tracker_keys(config: Config) -> Config:
    """The files hold plots, so both sides' trackers have to be named again."""
    used = config["tracker"]
    groups = shipped_trackers()
    name = next((n for n, group in groups.items() if group["_target_"] == used["_target_"]), "ekf")
    changed = {key: value for key, value in used.items() if value != groups[name].get(key)}
    overlay = {"actual.tracker": (config.get("actual") or {}).get("tracker") or {}}
    keys = leaves(
        {key: part for key, part in {"tracker": changed, **overlay}.items() if part}, "++"
    )
    return keys if name == "ekf" else {"tracker": name} | keys


def _override(key: str, value: object) -> str:
    """Quoted first for Hydra, and then for the shell."""
    if isinstance(value, str) and not re.fullmatch(r"[\w/.-]+", value, re.ASCII):
        value = "'" + value.replace("'", "\\'") + "'"
    return shlex.quote(f"{key}={'null' if value is None else value}")


if __name__ == "__main__":
    launch("export")
