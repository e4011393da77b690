"""A directory of results has one writer, once."""

from pathlib import Path
from typing import TYPE_CHECKING

from validation import InputError

if TYPE_CHECKING:
    from filelock import BaseFileLock

FAILURE_NAME = "failure.txt"
JOB_FAILED = 2  # the exit code for bad input
_FINISHED = ("scorecard.json", "result.json", "regression.json", "noise_model.yaml", "sweep.csv")


def claim(directory: Path, role: str) -> "BaseFileLock":
    """The lock, held. It is free again when it is released, or when its process dies."""
    from filelock import FileLock, Timeout

    _refuse_finished(directory)
    (directory / ".hydra").mkdir(parents=True, exist_ok=True)
    lock = FileLock(directory / ".hydra" / f"{role}.lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"another {role} is writing to {directory}; name a new directory"
        ) from None
    _refuse_finished(directory)  # it may have finished since
    for folder in directory, directory / "figures":  # what a writer that was killed has left
        for partial in folder.glob(f".{'[0-9a-f]' * 32}.partial"):
            partial.unlink(missing_ok=True)
    return lock


def _refuse_finished(directory: Path) -> None:
    for name in _FINISHED:
        if (directory / name).exists():
            raise InputError(f"{directory} already holds {name}; name a new directory")
