"""Scores the passes. Each scorecard is kept as it comes, so an interruption loses none."""

import hashlib
import re
import sys
import tempfile
import zlib
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

import validation
from experiments._campaign.result import PassRecord, ScoredPasses
from experiments._executors import Executor
from experiments._experiment import Experiment
from experiments._resuming import FILE_NAME, changed_key, identity_of, offering_to_resume
from radar_sim import Recording, Site, fitting
from radar_sim.io import Archive
from validation import InputError, Scorecard
from validation.commands import progress, read_json, write_json

FORMAT_VERSION = 1


def score_passes(
    archive: Archive,
    experiment: Experiment | Mapping[Site, Experiment],
    *,
    executor: Executor = Executor(),
    directory: str | PathLike[str] | None = None,
) -> ScoredPasses:
    """Score every pass with its own seed, and combine those that keep track.

    Args:
        archive: From `read_passes`.
        experiment: Gives the model and the settings; or one does for each site.
        executor: Where the passes are scored.
        directory: Keeps each scorecard, so that work that was interrupted goes on.

    Returns:
        The verdict on all, and each pass's own.

    Example:
        >>> import experiments, radar_sim
        >>> loud = radar_sim.Scenario().updated({"radar": {"noise_scale": 2}})
        >>> archive = radar_sim.io.Archive({str(i): radar_sim.record(loud, i) for i in range(3)})
        >>> experiments.score_passes(archive, experiments.Experiment(n_mc=39)).combined.result
        'inconsistent'
    """
    sites = {name: recording.truth.site for name, recording in archive.recordings.items()}
    models = (
        dict.fromkeys(sites.values(), experiment)
        if isinstance(experiment, Experiment)
        else experiment
    )
    if not sites or not set(sites.values()) <= models.keys():
        raise InputError("a campaign needs one pass or more, and an experiment for each one's site")
    experiments = {
        name: _own(models[sites[name]], name, one) for name, one in archive.recordings.items()
    }
    with ExitStack() as held:
        home = Path(directory or held.enter_context(tempfile.TemporaryDirectory()))
        _claim(home / FILE_NAME, models)
        files = {
            name: home / "passes" / _folder(name) / Scorecard.file_name for name in experiments
        }
        with offering_to_resume(home if directory else None):
            unusable = archive.unusable | _score_the_rest(experiments, files, executor)
        cards = {
            name: validation.read_scorecard(file)
            for name, file in files.items()
            if name not in unusable
        }
        if not cards:
            raise InputError(next(iter(unusable.values())))
        lost = _lost({name: archive.recordings[name] for name in cards})
        alpha = next(iter(models.values())).alpha
        kept = {name: files[name] for name in cards if name not in lost or len(lost) == len(cards)}
        combined = validation.campaign(kept, alpha)
    records = {
        name: PassRecord.of(archive.recordings[name], card, name in lost)
        for name, card in cards.items()
    }
    return ScoredPasses(combined, records, unusable)


def _own(model: Experiment, name: str, recording: Recording) -> Experiment:
    """The seed follows the pass's name, so that it stays when other passes come or go."""
    return replace(model, recording=recording, seed=model.seed << 32 | zlib.crc32(name.encode()))


def _folder(name: str) -> str:
    plain = re.sub(r"[^\w.-]|^\.", "_", name)[-100:]
    return plain if plain == name else f"{plain}_{zlib.crc32(name.encode()):08x}"


def _claim(path: Path, models: Mapping[Site, Experiment]) -> None:
    """Refuse a directory that holds another campaign."""
    now = {str(site): identity_of(model._config) for site, model in models.items()}
    then = {}
    if path.exists():
        then = read_json(path, FORMAT_VERSION, {"sites": {...: dict}}, "a campaign's progress")[
            "sites"
        ]
    for site in then.keys() & now.keys():
        if changed := changed_key(then[site], now[site]):
            raise InputError(
                f"{path} is of a campaign with another {changed}; name a new directory"
            )
    write_json(path, {"format_version": FORMAT_VERSION, "sites": then | now})


def _score_the_rest(
    experiments: Mapping[str, Experiment], files: Mapping[str, Path], executor: Executor
) -> dict[str, str]:
    """Gives why some could not be scored."""
    digests = {name: _digest(experiment) for name, experiment in experiments.items()}
    waiting = [
        name
        for name, file in files.items()
        if not file.exists()
        or validation.read_scorecard(file).get("recording_digest") != digests[name]
    ]
    if len(waiting) < len(files):
        print(
            f"Resuming after {len(files) - len(waiting)} of {len(files)} passes.", file=sys.stderr
        )
    failures = {}
    with progress("Scoring the passes", len(waiting)) as advance:
        for name, card in zip(
            waiting, executor.map(_scored, map(experiments.__getitem__, waiting)), strict=True
        ):
            if isinstance(card, str):
                failures[name] = card
            else:
                write_json(files[name], card | {"recording_digest": digests[name]})
            advance(1)
    return failures


def _scored(experiment: Experiment) -> dict | str:
    try:
        return experiment.score().to_dict()
    except InputError as error:
        return str(error)


def _digest(experiment: Experiment) -> str:
    assert experiment.recording is not None
    recording = experiment.recording
    parts = (
        recording.z,
        recording.truth.z.round(3),
        recording.variance,
        recording.snr_db,
        recording.rcs_dbsm,
    )
    return hashlib.sha256(
        b"".join(np.asarray(part).tobytes() for part in parts if part is not None)
    ).hexdigest()[:16]


def _lost(recordings: Mapping[str, Recording]) -> set[str]:
    """Each radar's passes are held against that radar's usual noise."""
    lost = set()
    for site in {recording.truth.site for recording in recordings.values()}:
        own = {name: one for name, one in recordings.items() if one.truth.site == site}
        lost |= {
            name
            for name, loses in zip(own, fitting.loses_track(list(own.values())), strict=True)
            if loses
        }
    return lost
