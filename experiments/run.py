"""The main job: simulate an ensemble, observe once, score, and report."""

import contextlib
from collections.abc import Generator
from pathlib import Path

import radar_sim
from experiments._app import launch
from experiments._config import Config
from experiments._executors import Executor
from experiments._experiment import Experiment
from radar_sim._parameters import check
from radar_sim._storage import check_free_disk
from validation._progress import progress
from validation._scoring.pool import check_size

_BLOCK_SAMPLES = 128_000  # runs × times in memory at once: 27 MB of metrics
_SMALL_BLOCK = 8


def main(config: Config, directory: Path) -> int:
    from validation._report.scorecard_page import terminal_page
    from validation._report.terminal import show
    from validation._score_files import score_files
    from validation._stored import SCORECARD_NAME

    check("report", config.get("report"), bool)
    experiment = Experiment.from_config(config, own_keys=("report", "executor"))
    executor = Executor.from_config(config.get("executor", {}))
    config = experiment.config  # now with the noise model's values
    settings, n_times = experiment.settings, len(experiment.truth.time)
    check_size(settings.n_mc, n_times)
    check_free_disk(directory, settings.n_mc + 1, n_times, len(radar_sim.METRICS))
    observed = experiment.observe()
    simulation, observation = directory / "simulation.h5", directory / "observation.h5"
    with contextlib.closing(_blocks(experiment, executor)) as blocks:
        radar_sim.write_hdf5(
            simulation, blocks, n_runs=settings.n_mc, seed=settings.seed, config=config
        )
    radar_sim.write_hdf5(
        observation, observed, seed=settings.seed, config=config, notes=experiment.notes
    )
    card = score_files(
        simulation,
        observation,
        directory,
        alpha=settings.alpha,
        margins=settings.margins,
        gaps=settings.gaps,
        tau_method=settings.tau_method,
        report=config["report"],
    )
    show(terminal_page(card))
    print(f"Results: {directory / ('report.html' if config['report'] else SCORECARD_NAME)}")
    return 0


def _blocks(experiment: Experiment, executor: Executor) -> Generator[radar_sim.Runs, None, None]:
    runs = range(experiment.settings.n_mc)
    size = max(_SMALL_BLOCK, _BLOCK_SAMPLES // len(experiment.truth.time))
    if not isinstance(experiment.scenario.tracker, radar_sim.EKF):
        size = min(_SMALL_BLOCK, len(runs) // 4 + 1)  # a slow tracker: share the work out finely
    shards = (runs[start : start + size] for start in runs[::size])
    with progress("Simulating", len(runs)) as advance:
        for block in executor.map(experiment.simulate, shards):
            advance(len(block))
            yield block


if __name__ == "__main__":
    launch("run")
