"""Compare two scorecards. Exits 0 if they agree, 1 if they differ and 2 for bad input."""

import argparse
import math
from pathlib import Path
from typing import Any

from validation._cli.options import add_out
from validation._report.page import Page, Section, Table, Toned, toned
from validation._report.publish import publish
from validation._stored import read_scorecard


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("before", type=Path, help="a scorecard.json, or its directory")
    parser.add_argument("after", type=Path, help="another")
    add_out(parser)


def run(arguments: argparse.Namespace) -> int:
    before, after = read_scorecard(arguments.before), read_scorecard(arguments.after)
    overall = _changes(_overall(before), _overall(after))
    metrics = {
        name: changes
        for name, metric in before["metrics"].items()
        if name in after["metrics"]
        and (changes := _changes(_row(metric), _row(after["metrics"][name])))
    }
    result = {
        "overall": overall,
        "metrics": metrics,
        "only_before": [name for name in before["metrics"] if name not in after["metrics"]],
        "only_after": [name for name in after["metrics"] if name not in before["metrics"]],
    }
    differ = any(result.values())
    publish("diff", {"differ": differ, **result}, _page(result, differ), arguments.out)
    return int(differ)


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


def _page(result: dict[str, Any], differ: bool) -> Page:
    summary = [f"{key}: {_arrow(pair)}" for key, pair in result["overall"].items()]
    for side in "before", "after":
        if names := result[f"only_{side}"]:
            summary.append(f"Only {side}: {', '.join(names)}")
    metrics = result["metrics"]
    keys = list(dict.fromkeys(key for changes in metrics.values() for key in changes))
    rows = [
        [name, *(_arrow(changes.get(key)) for key in keys)] for name, changes in metrics.items()
    ]
    headline = Toned("The scorecards differ", "warn") if differ else Toned("No difference", "good")
    sections = [Section("Metrics that differ", [Table(["metric", *keys], rows)])] if rows else []
    return Page("Two scorecards", headline, summary, sections)
