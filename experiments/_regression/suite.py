"""A directory of baselines, rerun with the user's overrides."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from experiments._config import CONFIG_DIR, Config, compose, leaves, merged, nested
from experiments._experiment import EXPERIMENT_KEYS
from experiments._overrides import open_ended, quoted
from experiments._regression.baseline import Baseline
from experiments._regression.comparison import Comparison, compare
from experiments._regression.page import regression_page
from radar_sim import Tracker
from radar_sim._parameters import check, suggestion
from validation._errors import InputError
from validation._report.terminal import as_text

_CASE_STUDIES = ("matched", "mismatched_target", "mismatched_env")
_OWN_KEYS = ("baseline", "name", "update", "accept_no_worse")
_PROJECT_BASELINES = CONFIG_DIR.parent / "tests" / "baselines"


@dataclass(frozen=True)
class Suite:
    directory: Path
    name: str | None
    """The one case that was asked for, if any."""
    typed: dict[str, str]
    """The overrides, as key -> value."""
    config: Config

    @classmethod
    def from_config(cls, config: Config, overrides: Sequence[str]) -> "Suite":
        known = (*EXPERIMENT_KEYS, *_OWN_KEYS)
        for key in config.keys() - known:
            raise InputError(f"{key} is not a known key{suggestion(key, known)}")
        for key in "update", "accept_no_worse":
            check(key, config.get(key), bool)
        if config.get("baseline") is None and not _PROJECT_BASELINES.is_dir():
            raise InputError("give baseline=DIR; the project's own baselines are only in a clone")
        typed = {key.lstrip("+~"): value for key, _, value in (o.partition("=") for o in overrides)}
        name = config.get("name") or typed.get("scenario")
        if name is not None and not re.fullmatch(r"\w[\w.-]*", str(name)):
            raise InputError(f"name may hold only letters, digits, '_', '.' and '-', not {name!r}")
        directory = Path(str(config.get("baseline") or _PROJECT_BASELINES))
        experiment = {key: value for key, value in config.items() if key not in _OWN_KEYS}
        return cls(directory, name and str(name), typed, experiment)

    def check(self) -> list[Comparison]:
        stored = self._stored()
        if not stored:
            what = f"no baseline {self.name}" if self.name else "no baselines"
            raise InputError(f"{self.directory}: {what} here; make one with update=true")
        return [
            compare(name, baseline, Baseline.run(self._overridden(baseline.config)))
            for name, baseline in stored.items()
        ]

    def update(self) -> list[Path]:
        """Everything is run before anything is replaced."""
        configs = {name: self._overridden(old.config) for name, old in self._stored().items()}
        if self.name and (not configs or "scenario" in self.typed):
            configs = {self.name: self.config}
        elif not configs:
            cases = {case: compose("regress", [f"scenario={case}"]) for case in _CASE_STUDIES}
            configs = {case: self._overridden(config) for case, config in cases.items()}
        fresh = {
            self.directory / f"{n}.json": Baseline.run(config) for n, config in configs.items()
        }
        for path, baseline in fresh.items():
            baseline.save(path)
        return list(fresh)

    def _stored(self) -> dict[str, Baseline]:
        paths = sorted(self.directory.glob(f"{self.name or '*'}.json"))
        return {path.stem: Baseline.load(path) for path in paths}

    def _overridden(self, stored: Config) -> Config:
        """A stored config, with what the user typed and nothing else of today's."""
        prefixes = tuple(f"{key}." for key in self.typed)
        changes = {k: v for k, v in leaves(self.config).items() if f"{k}.".startswith(prefixes)}
        config = {key: value for key, value in stored.items() if key not in _OWN_KEYS}
        if self.typed.keys() & {"tracker", "tracker._target_"}:  # another class: its own settings
            config["tracker"] = self.config["tracker"]
        return merged(config, nested(changes))


def passes(comparisons: Sequence[Comparison], accept_no_worse: bool) -> bool:
    return all(c.no_worse if accept_no_worse else c.changed == "nothing" for c in comparisons)


def assert_unchanged(
    baseline: str | PathLike[str],
    overrides: Sequence[str] = (),
    *,
    tracker: Tracker | None = None,
    accept_no_worse: bool = False,
) -> None:
    """The check of `python -m experiments.regress`, for a test suite.

    `overrides` are as on the command line, and `tracker` replaces the baselines' own. Raises
    AssertionError, with the table of what moved, on a change, and ValueError on bad input.
    """
    __tracebackhide__ = True
    config = {
        **compose("regress", [open_ended(quoted(o, False)) for o in overrides]),
        "baseline": baseline,
    }
    if tracker is not None:
        config["tracker"], overrides = tracker, [*overrides, "tracker="]
    comparisons = Suite.from_config(config, overrides).check()
    if not passes(comparisons, accept_no_worse):
        raise AssertionError(as_text(regression_page(comparisons, passed=False, pictures=False)))
