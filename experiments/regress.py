"""Reruns stored baselines. Exits 0 if nothing changed, 1 on a change and 2 for bad input."""

from pathlib import Path

from experiments._app import launch
from experiments._config import Config
from experiments._hydra.app import typed_overrides
from experiments._regression.suite import Suite


def main(config: Config, directory: Path) -> int:
    suite = Suite.from_config(config, typed_overrides())
    if config["update"]:
        for path in suite.update():
            print(f"Stored {path}")
        return 0
    regression = suite.check(config["accept_no_worse"])
    regression.show(directory)
    return 0 if regression.passed else 1


if __name__ == "__main__":
    launch("regress")
