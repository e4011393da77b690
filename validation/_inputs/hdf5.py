"""The simulator's HDF5 files."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from validation._errors import InputError, one_line
from validation._files import check_version
from validation._inputs.side import MAX_SAMPLES, TABLE_1, Side, StoredMetric, Unread
from validation._scoring import grid
from validation.tables._limits import check_limit
from validation.tables._names import stated_unit
from validation.tables._times import parse_times
from validation.tables._units import convert

NEWEST_FORMAT_VERSION = 1
_RUN = "Monte Carlo run"
_NETCDF_KEYS = {"_NCProperties", "_FillValue", "missing_value", "scale_factor", "add_offset"}
_CONDITIONS = {
    "seed": "seed",
    "package_version": "package version",
    "epoch_utc": "epoch",
    "config": "config",
}


@contextmanager
def refusing_damage(path: Path, kind: str) -> Iterator[None]:
    """h5py and SciPy report a damaged file with almost any class of error."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if isinstance(error, BlockingIOError) or "already open for write" in str(error):
            raise InputError(f"{path}: another program has it open and locked; close it") from None
        if isinstance(error, PermissionError):
            raise InputError(f"{path}: you may not read it") from None
        if re.search("filter|plugin", str(error)) and "returned failure" not in str(error):
            raise InputError(f"{path}: it needs an HDF5 filter that is not installed") from None
        raise InputError(f"{path}: damaged or truncated {kind} file ({one_line(error)})") from None


def root_datasets(path: Path, file: Any) -> dict[str, Any]:
    """The datasets at the root. A file may not send the reader to other files."""
    import h5py

    datasets = {}
    for name in file:
        if not isinstance(file.get(name, getlink=True), h5py.HardLink):
            raise InputError(f"{path}: {name!r} is a link, and links are not followed")
        if isinstance(dataset := file[name], h5py.Dataset):
            if dataset.is_virtual or dataset.external:
                raise InputError(f"{path}: {name!r} keeps its data in another file")
            check_limit(path, dataset.size or 0, MAX_SAMPLES, "samples of one metric")
            datasets[name] = dataset
    return datasets


def open_hdf5(path: Path, resources: ExitStack) -> Side:
    """The file stays open, and its metrics readable, until `resources` is closed."""
    return own_side(path, open_file(path, resources))


def open_file(path: Path, resources: ExitStack) -> Any:
    import h5py

    with refusing_damage(path, "HDF5"):
        return resources.enter_context(h5py.File(path, "r"))


def writer_of(path: Path, file: Any) -> Literal["radar_sim", "netCDF", "other"]:
    """By the file's conventions. Whatever xarray would decode counts as netCDF."""
    with refusing_damage(path, "HDF5"):
        datasets = root_datasets(path, file).values()
        keys = {key for holder in (file, *datasets) for key in holder.attrs}
        if keys & _NETCDF_KEYS or any(" since " in attribute(d, "units") for d in datasets):
            return "netCDF"
        # Ours get their version last, so that a file cut off while it was written is refused.
        if "format_version" in keys or any(attribute(d, "long_name") == _RUN for d in datasets):
            return "radar_sim"
        return "netCDF" if "DIMENSION_LIST" in keys else "other"


def own_side(path: Path, file: Any) -> Side:
    with refusing_damage(path, "HDF5"):
        check_version(_plain(file.attrs.get("format_version")), NEWEST_FORMAT_VERSION, path)
        datasets = root_datasets(path, file)
        time = _time(path, datasets.pop("time", None))
        datasets.pop("run", None)
        names = [name for name in TABLE_1 if name in datasets]
        names += [name for name in datasets if name not in TABLE_1]
        metrics = {name: _metric(path, datasets[name]) for name in names}
        side = Side(path, time, "s", _run_count(path, datasets, len(time)), metrics)
        return described(replace(side, geometry=_geometry(path, file, len(time))), file.attrs)


def _geometry(path: Path, file: Any, n_times: int) -> dict[str, np.ndarray]:
    datasets = (
        root_datasets(path, file["geometry"]) if hasattr(file.get("geometry"), "keys") else {}
    )
    if odd := [
        name for name, one in datasets.items() if not _holds_numbers(one, 1) or len(one) != n_times
    ]:
        raise InputError(f"{path}: geometry/{odd[0]} must have one number for each time")
    return {name: read_dataset(path, dataset) for name, dataset in datasets.items()}


def described(side: Side, attributes: Mapping[str, Any]) -> Side:
    """With what the attributes of one of our files say of it."""
    check_version(_plain(attributes["format_version"]), NEWEST_FORMAT_VERSION, side.path)
    stated = {label: _text(attributes.get(key, "")) for key, label in _CONDITIONS.items()}
    return replace(
        side,
        epoch=side.epoch if side.from_dates else _epoch(side.path, stated["epoch"]),
        notes=_notes(side.path, _text(attributes.get("notes", ""))) + side.notes,
        conditions={label: text for label, text in stated.items() if text},
    )


def attribute(holder: Any, key: str) -> str:
    return _text(holder.attrs.get(key, ""))


def _plain(value: Any) -> Any:
    """netCDF keeps a single value as an array of one."""
    return value.flat[0] if isinstance(value, np.ndarray) and value.size == 1 else value


def _text(value: Any) -> str:
    value = _plain(value)
    # h5py keeps bytes that are not UTF-8 as surrogates, which no report could be written with.
    raw = value if isinstance(value, bytes) else str(value).encode(errors="replace")
    return raw.decode(errors="replace")


def _holds_numbers(dataset: Any, dimensions: int) -> bool:
    return bool(dataset.dtype.kind in "fiu" and dataset.ndim == dimensions and dataset.size)


def _time(path: Path, dataset: Any) -> np.ndarray:
    if dataset is None or not _holds_numbers(dataset, 1):
        raise InputError(f"{path}: expected a one-dimensional dataset 'time' of seconds")
    unit = attribute(dataset, "units") or "s"
    time = convert(np.asarray(dataset, float), unit, "s", f"{path}, dataset 'time'")
    if not np.isfinite(time).all() or (np.diff(time) <= 0).any():
        raise InputError(f"{path}: 'time' must be finite and strictly increasing")
    return time


def _run_count(path: Path, datasets: dict[str, Any], n_times: int) -> int:
    if not datasets:
        raise InputError(f"{path}: holds no metrics")
    first = next(iter(datasets.values()))
    expected = (len(first) if first.ndim == 2 else "run", n_times)
    for name, dataset in datasets.items():
        if not _holds_numbers(dataset, 2) or dataset.shape != expected:
            raise InputError(
                f"{path}: {name!r} must be numbers of shape (run, time) = ({expected[0]},"
                f" {n_times}), but is {dataset.dtype} of shape {dataset.shape}"
            )
    return len(first)


def _metric(path: Path, dataset: Any) -> StoredMetric:
    unit = stated_unit(attribute(dataset, "units"))
    read = partial(read_dataset, path, dataset)
    unread = Unread(dataset.shape, read) if dataset.size > grid.MOST_IN_MEMORY else None
    return StoredMetric(read, unit, attribute(dataset, "long_name"), unread)


def read_dataset(path: Path, dataset: Any, rows: Any = ()) -> np.ndarray:
    with refusing_damage(path, "HDF5"):
        return np.asarray(dataset[rows], float)


def _epoch(path: Path, text: str) -> np.datetime64 | None:
    try:
        return parse_times([text], None).epoch if text else None
    except ValueError:
        raise InputError(f"{path}: epoch_utc is not an ISO date and time: {text!r}") from None


def _notes(path: Path, text: str) -> list[str]:
    try:
        notes = json.loads(text or "[]")
    except ValueError:
        notes = None
    if not isinstance(notes, list) or not all(isinstance(note, str) for note in notes):
        raise InputError(f"{path}: the attribute 'notes' is not a JSON list of sentences")
    return notes
