"""The passes that a fit is given."""

import glob
from dataclasses import dataclass
from pathlib import Path

from experiments._config import Config
from experiments._experiment import Experiment
from experiments._fitting.model import reasons_to_skip
from radar_sim import Recording
from validation._errors import InputError

_OWN_KEYS = ("recordings", "leave_one_out", "executor")


@dataclass(frozen=True, eq=False)
class RecordedPass:
    name: str
    experiment: Experiment
    recording: Recording
    skipped: str | None
    """Why it is left out of the fit, if it is."""


def load_passes(config: Config) -> list[RecordedPass]:
    files = _files(config["recordings"])
    truths = (
        config["truth"] if isinstance(config["truth"], list) else [config["truth"]] * len(files)
    )
    if len(truths) != len(files):
        raise InputError(f"truth lists {len(truths)} files for {len(files)} recordings")
    experiments = [
        Experiment.from_config({**config, "recording": str(file), "truth": truth}, _OWN_KEYS)
        for file, truth in zip(files, truths, strict=True)
    ]
    recordings = [experiment.recording for experiment in experiments if experiment.recording]
    reasons = reasons_to_skip(recordings)
    if all(reasons):
        raise InputError(f"no pass can be fitted: {files[0]} {reasons[0]}, and so on")
    names = [file.name for file in files]
    names = names if len(set(names)) == len(names) else list(map(str, files))
    return [RecordedPass(*row) for row in zip(names, experiments, recordings, reasons, strict=True)]


def _files(given: object) -> list[Path]:
    files: dict[Path, Path] = {}
    for entry in map(str, given if isinstance(given, list) else [given]):
        found = [entry] if Path(entry).exists() else sorted(glob.glob(entry))  # noqa: PTH207
        if not found:
            raise InputError(f"recordings: no file is or matches {entry}")
        for file in map(Path, found):
            if files.setdefault(file.resolve(), file) is not file:
                raise InputError(f"recordings: {file} is given twice")
    if not files:
        raise InputError("recordings is empty")
    return list(files.values())
