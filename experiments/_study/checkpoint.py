"""Runs a study's points so that an interruption loses next to nothing."""

import sys
import time
from collections.abc import Sequence
from pathlib import Path

from experiments._config import leaves
from experiments._executors import Executor
from experiments._study.study import Point, PointResult, Study
from validation._errors import InputError
from validation._files import plain, read_json, write_json
from validation._progress import progress
from validation._stored import check_layout

FILE_NAME = "progress.json"
FORMAT_VERSION = 1
_SAVE_EVERY_S = 1.0
_LAYOUT = {
    "config": dict,
    "done": [
        {"point": [float], "values": [[(int, float, type(None))]], "error": (str, type(None))}
    ],
}


def run_points(
    study: Study, points: Sequence[Point], executor: Executor, directory: Path
) -> list[PointResult]:
    """Take up the results that `directory` holds of this same study, and run the rest."""
    path = directory / FILE_NAME
    config = plain({key: value for key, value in study.config.items() if key != "executor"})
    done = _resumed(path, config, points) if path.exists() else []

    def save() -> float:
        rows = [{"point": p.coordinates, **r._asdict()} for p, r in zip(points, done, strict=False)]
        write_json(path, {"format_version": FORMAT_VERSION, "config": config, "done": rows})
        return time.monotonic()

    saved_at = save()
    try:
        with progress("Running the design", len(points) - len(done)) as advance:
            for result in executor.map(study.run, points[len(done) :]):
                done.append(result)
                advance(1)
                if time.monotonic() - saved_at > _SAVE_EVERY_S:
                    saved_at = save()
    except KeyboardInterrupt:
        print(f"To resume, add hydra.run.dir={directory}", file=sys.stderr)
        raise
    finally:
        save()
    return done


def _resumed(path: Path, config: dict[str, object], points: Sequence[Point]) -> list[PointResult]:
    stored = read_json(path, FORMAT_VERSION)
    check_layout(stored, _LAYOUT, f"{path}: not a study's progress: ")
    then, now = leaves(stored["config"]), leaves(config)
    # A key that only the running release has is new since then, and starts off.
    changed = [key for key in then if now.get(key) != then[key]]
    changed += [key for key in now if key.startswith("tracker.") and key not in then]
    same_points = [row["point"] for row in stored["done"]] == plain(
        [p.coordinates for p in points]
    )[: len(stored["done"])]
    if changed or not same_points:
        what = changed[0] if changed else "design"
        raise InputError(f"{path} is of a study with another {what}; name a new directory")
    print(f"Resuming after {len(stored['done'])} of {len(points)} points.", file=sys.stderr)
    return [PointResult(row["values"], row["error"]) for row in stored["done"]]
