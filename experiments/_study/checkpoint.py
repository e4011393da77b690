"""Runs a study's points so that an interruption loses next to nothing."""

import sys
import time
from collections.abc import Sequence
from pathlib import Path

from experiments._config import Config
from experiments._executors import Executor
from experiments._resuming import FILE_NAME, changed_key, identity_of, offering_to_resume
from experiments._study.points import Point, PointResult, Runner
from validation import InputError
from validation.commands import progress, read_json, write_json

FORMAT_VERSION = 1
_SAVE_EVERY_S = 1.0
_LAYOUT = {
    "config": dict,
    "done": [
        {"point": [float], "values": [[(int, float, type(None))]], "error": (str, type(None))}
    ],
}


def run_points(
    runner: Runner,
    points: Sequence[Point],
    executor: Executor,
    directory: Path | None,
    config: Config,
) -> list[PointResult]:
    """Take up the results that `directory` holds of this same study, and run the rest."""
    path, config = directory and directory / FILE_NAME, identity_of(config)
    done = _resumed(path, config, points) if path and path.exists() else []

    def save() -> float:
        rows = [{"point": p.coordinates, **r._asdict()} for p, r in zip(points, done, strict=False)]
        if path:
            write_json(path, {"format_version": FORMAT_VERSION, "config": config, "done": rows})
        return time.monotonic()

    saved_at = save()
    try:
        with (
            offering_to_resume(directory),
            progress("Running the design", len(points) - len(done)) as advance,
        ):
            for result in executor.map(runner.run, points[len(done) :]):
                done.append(result)
                advance(1)
                if time.monotonic() - saved_at > _SAVE_EVERY_S:
                    saved_at = save()
    finally:
        save()
    return done


def _resumed(path: Path, config: Config, points: Sequence[Point]) -> list[PointResult]:
    stored = read_json(path, FORMAT_VERSION, _LAYOUT, "a study's progress")
    done, changed = stored["done"], changed_key(stored["config"], config)
    if changed or [row["point"] for row in done] != [
        list(p.coordinates) for p in points[: len(done)]
    ]:
        raise InputError(
            f"{path} is of a study with another {changed or 'design'}; name a new directory"
        )
    print(f"Resuming after {len(done)} of {len(points)} points.", file=sys.stderr)
    return [PointResult(row["values"], row["error"]) for row in done]
