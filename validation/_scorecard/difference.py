"""What differs between two scorecards."""

import math
from dataclasses import asdict, dataclass
from os import PathLike
from typing import Any

from validation._scorecard.card import Scorecard
from validation._scorecard.stored import read_scorecard
from validation.report import Page, Reportable, Section, Table, Toned
from validation.report._page import toned


@dataclass(frozen=True)
class Difference(Reportable):
    """Each change is a pair: before and after."""

    command = "diff"

    overall: dict[str, list[Any]]
    metrics: dict[str, dict[str, list[Any]]]
    only_before: list[str]
    only_after: list[str]

    @property
    def differ(self) -> bool:
        return any(asdict(self).values())

    def to_dict(self) -> dict[str, Any]:
        return {"differ": self.differ, **asdict(self)}

    def page(self, pictures: bool = True) -> Page:
        summary = [f"{key}: {_arrow(pair)}" for key, pair in self.overall.items()]
        for side, names in ("before", self.only_before), ("after", self.only_after):
            if names:
                summary.append(f"Only {side}: {', '.join(names)}")
        keys = list(dict.fromkeys(key for changes in self.metrics.values() for key in changes))
        rows = [[name, *(_arrow(own.get(k)) for k in keys)] for name, own in self.metrics.items()]
        sections = (
            [Section("Metrics that differ", [Table(["metric", *keys], rows)])] if rows else []
        )
        if self.differ:
            return Page("Two scorecards", Toned("The scorecards differ", "warn"), summary, sections)
        return Page("Two scorecards", Toned("No difference", "good"), summary)


def diff(
    before: Scorecard | str | PathLike[str], after: Scorecard | str | PathLike[str]
) -> Difference:
    """Compare two scorecards.

    Args:
        before, after: Each a scorecard, a scorecard.json, or the directory of one.

    Returns:
        What changed in the verdict and in each metric, beyond rounding.

    Example:
        >>> import numpy as np, validation
        >>> curves = np.random.default_rng(0).normal(size=(40, 100))
        >>> cards = [validation.score({"x": curves[1:]}, {"x": curves[0] + b}) for b in (0, 3)]
        >>> validation.diff(*cards).overall["result"]
        ['consistent', 'inconsistent']
    """
    old, new = (
        c.to_dict() if isinstance(c, Scorecard) else read_scorecard(c) for c in (before, after)
    )
    metrics = {
        name: changes
        for name, metric in old["metrics"].items()
        if name in new["metrics"]
        and (changes := _changes(_row(metric), _row(new["metrics"][name])))
    }
    return Difference(
        _changes(_overall(old), _overall(new)),
        metrics,
        only_before=[name for name in old["metrics"] if name not in new["metrics"]],
        only_after=[name for name in new["metrics"] if name not in old["metrics"]],
    )


def _overall(card: dict[str, Any]) -> dict[str, Any]:
    verdict = {key: card["verdict"][key] for key in ("result", "method", "alpha", "p_value")}
    causes = ", ".join(entry["cause"] for entry in card["diagnosis"])
    return {**verdict, "n_mc": card["n_mc"], "causes": causes or None}


def _row(metric: dict[str, Any]) -> dict[str, Any]:
    row = {key: metric.get(key) for key in ("status", "rho", "tau", "p_value", "p_adjusted")}
    return row | {f"threshold {alpha}": value for alpha, value in metric["thresholds"].items()}


def _changes(before: dict[str, Any], after: dict[str, Any]) -> dict[str, list[Any]]:
    return {
        key: [old, after.get(key)] for key, old in before.items() if _differ(old, after.get(key))
    }


def _differ(old: object, new: object) -> bool:
    if isinstance(old, int | float) and isinstance(new, int | float):
        return not math.isclose(old, new, rel_tol=1e-6, abs_tol=1e-9)
    return old != new


def _arrow(pair: list[Any] | None) -> str:
    return " → ".join(toned(value).text for value in pair or [])
