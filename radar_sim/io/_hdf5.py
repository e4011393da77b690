"""The HDF5 writer."""

import io
import json
import shutil
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._runs import Runs
from radar_sim.io._text import partial_beside

FORMAT_VERSION = 1


class _Disk(io.FileIO):
    """A file that keeps a failed write to itself until asked. HDF5 crashes if it learns of one."""

    def __init__(self, partial: Path, path: Path) -> None:
        self._path = str(path)
        self._failure: OSError | None = None
        try:
            super().__init__(partial, "w+")
        except OSError as error:
            self._failure = error
        self.check()

    def write(self, data: Any) -> int:
        whole = rest = memoryview(data).cast("B")
        try:
            while rest and not self._failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self._failure = error
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = self._failure or error
            return 0

    def check(self) -> None:
        if self._failure:
            raise OSError(self._failure.errno, self._failure.strerror, self._path)


def write_hdf5(
    path: str | PathLike[str],
    runs: Runs | Iterable[Runs],
    *,
    seed: int,
    config: Mapping[str, Any],
    n_runs: int | None = None,
    notes: Sequence[str] = (),
) -> None:
    """Store runs in the file that `validation score` reads. It appears only when it is whole.

    Args:
        path: The file to write.
        runs: Runs, or consecutive blocks of them that add up to `n_runs`.
        seed, config: For the record. `config` is anything that JSON can hold.
        notes: Sentences for the report.

    Example:
        >>> import radar_sim
        >>> runs = radar_sim.simulate(radar_sim.Scenario())
        >>> radar_sim.write_hdf5("simulation.h5", runs, seed=0, config={})
    """
    import h5py

    if isinstance(runs, Runs):
        runs, n_runs = [runs], len(runs)
    if n_runs is None:
        raise ScenarioError("n_runs must be given with blocks of runs")
    path = Path(path)
    partial = partial_beside(path)
    try:
        with _Disk(partial, path) as disk, h5py.File(disk, "w", track_order=True) as file:
            written = 0
            for block in runs:
                if not written:
                    check_free_disk(path.parent, n_runs, len(block.time), len(block.metrics))
                    _lay_out(file, block, n_runs)
                for name, values in block.metrics.items():
                    file[name][written : written + len(block)] = values
                written += len(block)
                disk.check()
            if written != n_runs:
                raise ScenarioError(f"{path}: the blocks hold {written} runs, not {n_runs}")
            # Last of all, so that no reader accepts what a killed process leaves behind.
            file.attrs.update(
                config=json.dumps(config, ensure_ascii=False),
                seed=seed if seed < 2**63 else str(seed),
                notes=json.dumps(list(notes), ensure_ascii=False),
                package_version=version("radar-sim"),
                format_version=FORMAT_VERSION,
            )
        disk.check()
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def check_free_disk(directory: Path, n_runs: int, n_times: int, n_metrics: int) -> None:
    needed, free = 8 * n_runs * n_times * n_metrics, shutil.disk_usage(directory).free
    if needed > free:
        raise ScenarioError(
            f"{n_runs:,} runs of {n_times:,} samples take {needed / 1e9:,.2f} GB,"
            f" and {directory} has {free / 1e9:,.2f} GB free"
        )


def _lay_out(file: Any, first: Runs, n_runs: int) -> None:
    time = file.create_dataset("time", data=first.time)
    time.attrs.update(units="s", long_name="time into the pass")
    run = file.create_dataset("run", data=np.arange(n_runs))
    run.attrs["long_name"] = "Monte Carlo run"
    time.make_scale("time")
    run.make_scale("run")
    if first.epoch is not None:
        file.attrs["epoch_utc"] = str(first.epoch.astype("datetime64[us]"))
    for name, values in first.geometry.items():
        file[f"geometry/{name}"] = values
    for name in first.metrics:
        dataset = file.create_dataset(name, (n_runs, len(first.time)), "f8")
        dataset.attrs.update(first.descriptions[name]._asdict())
        dataset.dims[0].attach_scale(run)
        dataset.dims[1].attach_scale(time)
