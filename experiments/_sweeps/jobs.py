"""The jobs of a sweep, from its directory."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from experiments._directories import FAILURE_NAME
from validation import Estimate, InputError, Scorecard, read_scorecard
from validation.commands import one_line


@dataclass(frozen=True)
class Job:
    name: str
    swept: dict[str, str]
    """The overrides that differ between jobs."""
    card: dict[str, Any] | None
    error: str

    @property
    def result(self) -> str:
        return str(self.card["verdict"]["result"]) if self.card else "failed"

    @property
    def n_mc(self) -> int:
        return int(self.card["n_mc"]) if self.card else 0

    @functools.cached_property
    def estimates(self) -> dict[str, Estimate]:
        """Those that have an interval."""
        stored = self.card.get("estimates", {}) if self.card else {}
        return {
            name: Estimate(name, one["value"], one["low"], one["high"], one["unit"])
            for name, one in stored.items()
            if None not in one.values()
        }


def read_jobs(directory: Path) -> list[Job]:
    files = directory.glob("**/.hydra/overrides.yaml")
    overrides = {path.parents[1]: _overrides(path) for path in files}
    if not overrides:
        raise InputError(f"{directory}: no Hydra jobs here")
    keys = dict.fromkeys(key for given in overrides.values() for key in given)
    swept = [key for key in keys if len({given.get(key) for given in overrides.values()}) > 1]
    return [
        Job(
            str(job.relative_to(directory)),
            {key: overrides[job].get(key, "") for key in swept},
            *_outcome(job),
        )
        for job in sorted(overrides, key=lambda job: (len(str(job)), job))
    ]


def _overrides(path: Path) -> dict[str, str]:
    pairs = (str(override).partition("=") for override in yaml.safe_load(path.read_text("utf-8")))
    return {key.lstrip("+"): value for key, _, value in pairs}


def _outcome(job: Path) -> tuple[dict[str, Any] | None, str]:
    if (job / Scorecard.file_name).exists():
        try:
            return read_scorecard(job / Scorecard.file_name), ""
        except InputError as error:
            return None, one_line(error)
    if (job / FAILURE_NAME).exists():
        return None, (job / FAILURE_NAME).read_text(encoding="utf-8").strip()
    return None, "it stopped before writing a scorecard"
