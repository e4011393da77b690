"""Fits a radar's error model to recorded passes, and writes noise_model.yaml."""

import dataclasses
import functools
from pathlib import Path

from experiments._app import launch
from experiments._config import Config
from experiments._executors import Executor
from experiments._noise_model import FILE_NAME, write_noise_model
from radar_sim._parameters import check
from validation._errors import InputError
from validation._progress import progress
from validation._report.publish import publish


def main(config: Config, directory: Path) -> int:
    from experiments._fitting.model import LOST_TRACK, fit_errors
    from experiments._fitting.page import fit_page
    from experiments._fitting.passes import load_passes
    from experiments._fitting.trial import leave_out

    check("leave_one_out", config.get("leave_one_out"), bool)
    executor = Executor.from_config(config.get("executor", {}))
    passes = load_passes(config)
    usable, scenario = [p.recording for p in passes if not p.skipped], passes[0].experiment.scenario
    tested = [
        i for i, p in enumerate(passes) if config["leave_one_out"] and p.skipped != LOST_TRACK
    ]
    if tested and len(usable) < 2:
        raise InputError("leave_one_out needs at least two passes that can be fitted")
    trials = {}
    with progress("Fitting", 1 + len(tested)) as advance:
        fit = fit_errors(usable, scenario)
        advance(1)
        for index, verdicts in zip(
            tested, executor.map(functools.partial(leave_out, passes), tested), strict=True
        ):
            trials[passes[index].name] = verdicts
            advance(1)
    fitted = dataclasses.replace(scenario, environment=fit.environment)
    record = {
        "site": config["site"],
        "passes": [p.name for p in passes if not p.skipped],
        "flagged": {p.name: p.skipped for p in passes if p.skipped},
        "estimates": {
            channel: {name: found._asdict() for name, found in parameters.items()}
            for channel, parameters in fit.estimates.items()
        },
    }
    verdicts_by_pass = {
        name: {model: dataclasses.asdict(verdict) for model, verdict in own.items()}
        for name, own in trials.items()
    }
    write_noise_model(directory / FILE_NAME, fitted, record)
    result = {**record, "leave_one_out": verdicts_by_pass}
    publish("fit", result, fit_page(passes, fit, fitted, trials), directory)
    print(f"Use it with noise_model={directory / FILE_NAME}")
    return 0


if __name__ == "__main__":
    launch("fit")
