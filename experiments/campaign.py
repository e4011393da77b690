"""Scores every pass of some files, each with its own seed, and combines them into one verdict."""

from pathlib import Path

from experiments._app import launch
from experiments._config import Config
from experiments._configured import executor_of, experiment_of, passes_of, refuse_unknown_keys


def main(config: Config, directory: Path) -> int:
    from experiments._campaign.conduct import score_passes

    refuse_unknown_keys(config, ["executor"])
    executor, archive = executor_of(config), passes_of(config)
    by_site = {recording.truth.site: recording for recording in archive.recordings.values()}
    models = {site: experiment_of(config, recording) for site, recording in by_site.items()}
    score_passes(archive, models, executor=executor, directory=directory).show(directory)
    return 0


if __name__ == "__main__":
    launch("campaign")
