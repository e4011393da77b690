"""Fits a radar's error model to recorded passes, and writes noise_model.yaml."""

from pathlib import Path

from experiments._app import launch
from experiments._config import Config
from experiments._configured import command_keys, executor_of, experiment_of, passes_of
from experiments._keys import FitKeys


def main(config: Config, directory: Path) -> int:
    from experiments._fitting.fit import fit_noise

    keys, executor, archive = command_keys(FitKeys, config), executor_of(config), passes_of(config)
    experiment = experiment_of(config, next(iter(archive.recordings.values())))
    fit = fit_noise(archive, experiment, leave_one_out=keys.leave_one_out, executor=executor)
    fit.show(directory)
    model = directory / "noise_model.yaml" if len(fit.sites) == 1 else directory
    print(f"Use it with noise_model={model}")
    return 0


if __name__ == "__main__":
    launch("fit")
