"""A baseline: one case's config, fingerprint, summaries and scorecard, in one JSON file."""

import json
import os
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

import radar_sim
from experiments._config import Config, merged
from experiments._configured import experiment_of
from experiments._regression.summaries import PARTS, Summaries, efficiency, fingerprint, summarise
from experiments._trackers import shipped_settings
from validation import InputError
from validation.commands import check_stored, read_json, write_atomically

FORMAT_VERSION = 2  # version 1 lacks `stressed` and `efficiency`
_PATH_KEYS = ("recording", "truth", "track", "sites", "noise_model")
# What a baseline that was stored without these keys was run with.
_BEFORE_THESE_KEYS = {"gaps": "unobserved", "margins": {}}
_NUMBERS = [(int, float, type(None))]
_LAYOUT = {
    "config": {"n_mc": int, "seed": int, "tracker": {"_target_": str}},
    "tracker_changes": dict,
    "versions": {...: str},
    "fingerprint": {...: _NUMBERS},
    "summaries": {...: dict.fromkeys(PARTS, _NUMBERS)},
    "scorecard": {"verdict": {"result": str}},
}
_SINCE_VERSION_2 = {"stressed": _LAYOUT["summaries"], "efficiency": (int, float, type(None))}


@dataclass(frozen=True, eq=False)
class Baseline:
    config: Config
    versions: dict[str, str]
    fingerprint: dict[str, np.ndarray]
    summaries: Summaries
    """Of the observation, and of the model's runs."""
    scorecard: dict[str, Any]
    stressed: Summaries
    """The same for runs with the case's own mismatch. Empty if it has none."""
    efficiency: float

    @classmethod
    def run(cls, config: Config) -> "Baseline":
        experiment = experiment_of(config)
        runs, observed, actual = (
            experiment.simulate(),
            experiment.observe(),
            experiment.observed_scenario,
        )
        stressed = None
        if experiment.actual:
            stressed = experiment.simulate(range(1, experiment.n_mc + 1), actual, observed=True)
        bound = radar_sim.cramer_rao_bound(actual, experiment.recording or experiment.truth)
        return cls(
            config,
            {package: version(package) for package in ("radar-sim", "numpy")},
            fingerprint(observed, runs, experiment.truth),
            summarise(observed, runs),
            experiment.score(runs, observed).to_dict(),
            summarise(observed, stressed) if stressed else {},
            efficiency(stressed or runs, bound["pe"]),
        )

    def save(self, path: Path) -> None:
        tracker = self.config["tracker"]
        shipped = shipped_settings(tracker["_target_"]).items()
        files = {k: os.path.relpath(self.config[k], path.parent) for k in _files_in(self.config)}
        document = {
            "format_version": FORMAT_VERSION,
            "config": {**self.config, **files},
            "tracker_changes": {k: v for k, v in tracker.items() if (k, v) not in shipped},
            "versions": self.versions,
            "fingerprint": _rounded(self.fingerprint),
            "summaries": _rounded(self.summaries),
            "stressed": _rounded(self.stressed),
            "efficiency": _rounded(self.efficiency),
            "scorecard": _rounded(self.scorecard),
        }
        write_atomically(path, _reviewable(document) + "\n")

    @classmethod
    def load(cls, path: Path) -> "Baseline":
        """Its tracker is today's shipped one plus the user's changes, so a new default shows."""
        stored = read_json(path, FORMAT_VERSION, _LAYOUT, "a baseline")
        stored.setdefault("stressed", {})
        check_stored(stored, FORMAT_VERSION, path, _SINCE_VERSION_2, "a baseline")
        config = _BEFORE_THESE_KEYS | stored["config"]
        tracker = merged(shipped_settings(config["tracker"]["_target_"]), stored["tracker_changes"])
        files = {key: os.path.normpath(path.parent / str(config[key])) for key in _files_in(config)}
        summaries, stressed = (
            {name: _arrays(parts) for name, parts in stored[key].items()}
            for key in ("summaries", "stressed")
        )
        rows = [
            row for parts in (*summaries.values(), *stressed.values()) for row in parts.values()
        ]
        if set(map(len, rows)) != {config["n_mc"] + 1}:
            raise InputError(f"{path}: not a baseline: its summaries do not fit n_mc")
        return cls(
            {**config, **files, "tracker": tracker},
            stored["versions"],
            _arrays(stored["fingerprint"]),
            summaries,
            stored["scorecard"],
            stressed,
            stored.get("efficiency") or np.nan,
        )


def _files_in(config: Config) -> list[str]:
    return [key for key in _PATH_KEYS if config.get(key)]


def _arrays(lists: dict[str, list[float | None]]) -> dict[str, np.ndarray]:
    return {name: np.array(values, dtype=float) for name, values in lists.items()}


def _rounded(content: Any) -> Any:
    """To nine digits, a thousand times finer than what counts as a change."""
    text = json.dumps(content, default=np.ndarray.tolist)
    return json.loads(
        text, parse_float=lambda x: float(f"{float(x):.9g}"), parse_constant=lambda _: None
    )


def _reviewable(value: Any, depth: int = 0) -> str:
    """JSON with a line for each metric and part, so that a diff can be read."""
    if not (isinstance(value, dict) and value and depth < 3):
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    indent = "\n" + "  " * depth
    lines = (f"{indent}  {json.dumps(k)}: {_reviewable(v, depth + 1)}" for k, v in value.items())
    return "{" + ",".join(lines) + indent + "}"
