"""A directory of baselines, rerun with the user's overrides."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from experiments._config import CONFIG_DIR, Config, leaves, merged, nested
from experiments._configured import command_keys
from experiments._hydra.overrides import composed
from experiments._keys import RegressKeys
from experiments._regression.baseline import Baseline
from experiments._regression.comparison import compare
from experiments._regression.result import Regression
from radar_sim import Tracker
from validation import InputError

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
        command_keys(RegressKeys, config, has_executor=False)
        if config.get("baseline") is None and not _PROJECT_BASELINES.is_dir():
            raise InputError("give baseline=DIR; the project's own baselines are only in a clone")
        typed = {key.lstrip("+~"): value for key, _, value in (o.partition("=") for o in overrides)}
        name = config.get("name") or typed.get("scenario")
        if name is not None and not re.fullmatch(r"\w[\w.-]*", str(name)):
            raise InputError(f"name may hold only letters, digits, '_', '.' and '-', not {name!r}")
        directory = Path(str(config.get("baseline") or _PROJECT_BASELINES))
        experiment = {key: value for key, value in config.items() if key not in _OWN_KEYS}
        return cls(directory, name and str(name), typed, experiment)

    def check(self, accept_no_worse: bool = False) -> Regression:
        stored = self._stored()
        if not stored:
            what = f"no baseline {self.name}" if self.name else "no baselines"
            raise InputError(f"{self.directory}: {what} here; make one with update=true")
        cases = [
            compare(name, baseline, Baseline.run(self._overridden(baseline.config)))
            for name, baseline in stored.items()
        ]
        return Regression(cases, accept_no_worse, self.directory, self.typed)

    def update(self) -> list[Path]:
        """Everything is run before anything is replaced."""
        configs = {name: self._overridden(old.config) for name, old in self._stored().items()}
        if self.name and (not configs or "scenario" in self.typed):
            configs = {self.name: self.config}
        elif not configs:
            cases = {case: composed("regress", [f"scenario={case}"]) for case in _CASE_STUDIES}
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


def _suite(
    baseline: str | PathLike[str], overrides: Sequence[str], tracker: Tracker | None
) -> Suite:
    config = {**composed("regress", overrides), "baseline": baseline}
    if tracker is not None:
        config["tracker"], overrides = tracker, [*overrides, "tracker="]
    return Suite.from_config(config, overrides)


def store_baselines(baseline: str | PathLike[str], overrides: Sequence[str] = ()) -> list[Path]:
    """Store baselines, or store them anew.

    Args:
        baseline: Their directory. An empty one gets TR-1134's three cases.
        overrides: As on the command line. With `scenario=…` or `name=…`, only that case is stored.

    Returns:
        The files.

    Example:
        >>> import experiments
        >>> [path.name for path in experiments.store_baselines("mine", ["scenario=matched"])]
        ['matched.json']
    """
    return _suite(baseline, overrides, None).update()


def check_baselines(
    baseline: str | PathLike[str],
    overrides: Sequence[str] = (),
    *,
    tracker: Tracker | None = None,
    accept_no_worse: bool = False,
) -> Regression:
    """Rerun stored baselines on the same random numbers, and say what moved.

    Args:
        baseline: Their directory.
        overrides: As on the command line.
        tracker: Replaces the baselines' own.
        accept_no_worse: Whether a tracker change that is no worse counts as passed.

    Returns:
        Each case's changes, with their intervals and judgements.

    Example:
        >>> import experiments, radar_sim
        >>> files = experiments.store_baselines("mine", ["scenario=mismatched_env"])
        >>> found = experiments.check_baselines("mine", tracker=radar_sim.tracking.BiasEKF())
        >>> [m.judgement for m in found.cases[0].moves if (m.metric, m.part) == ("NEES", "settled")]
        ['better']
    """
    return _suite(baseline, overrides, tracker).check(accept_no_worse)


def assert_unchanged(
    baseline: str | PathLike[str],
    overrides: Sequence[str] = (),
    *,
    tracker: Tracker | None = None,
    accept_no_worse: bool = False,
) -> None:
    """The same check for a test suite. It raises AssertionError, with the table of what moved.

    Args:
        baseline, overrides, tracker, accept_no_worse: As for `check_baselines`.

    Example:
        >>> import experiments
        >>> files = experiments.store_baselines("mine", ["scenario=matched"])
        >>> experiments.assert_unchanged("mine")
    """
    __tracebackhide__ = True
    found = check_baselines(baseline, overrides, tracker=tracker, accept_no_worse=accept_no_worse)
    if not found.passed:
        raise AssertionError(str(found))
