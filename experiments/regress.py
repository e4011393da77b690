"""Reruns stored baselines. Exits 0 if nothing changed, 1 on a change and 2 for bad input."""

import dataclasses
from pathlib import Path

from hydra.core.hydra_config import HydraConfig

from experiments._app import launch
from experiments._config import Config
from experiments._regression.page import regression_page
from experiments._regression.suite import Suite, passes
from validation._report.publish import publish


def main(config: Config, directory: Path) -> int:
    suite = Suite.from_config(config, list(HydraConfig.get().overrides.task))
    if config["update"]:
        for path in suite.update():
            print(f"Stored {path}")
        return 0
    comparisons = suite.check()
    passed = passes(comparisons, config["accept_no_worse"])
    result = {
        "passed": passed,
        "baseline": str(suite.directory),
        "overrides": suite.typed,
        "cases": {
            c.name: {**dataclasses.asdict(c), "flipped": c.flipped, "no_worse": c.no_worse}
            for c in comparisons
        },
    }
    page = regression_page(comparisons, passed, pictures=True)
    publish("regress", result, page, directory, "regression.json")
    return 0 if passed else 1


if __name__ == "__main__":
    launch("regress")
