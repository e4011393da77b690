"""Long work keeps progress.json, and is taken up again only with the same config."""

import contextlib
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from experiments._config import Config, leaves

FILE_NAME = "progress.json"


def identity_of(config: Config) -> Config:
    """What the results depend on, as it would come back from JSON."""
    return dict(
        json.loads(json.dumps({k: v for k, v in config.items() if k != "executor"}, default=repr))
    )


def changed_key(then: Config, now: Config) -> str | None:
    before, after = leaves(then), leaves(now)
    # A key that only the running release has is new since then, and starts off.
    changed = [key for key in before if after.get(key) != before[key]]
    added = [key for key in after if key not in before and key != "tracker.curvature_weight"]
    return next(
        iter(
            changed + [key for key in added if key.startswith(("tracker.", "actual.", "margins."))]
        ),
        None,
    )


@contextlib.contextmanager
def offering_to_resume(directory: Path | None) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        if directory:
            print(f"To resume, add hydra.run.dir={directory}", file=sys.stderr)
        raise
