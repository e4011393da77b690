"""The directories that `experiments.run` writes, as a table with a row for each sample."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from validation._config import dotted
from validation._errors import InputError, one_line
from validation._inputs.hdf5 import open_hdf5
from validation._inputs.side import Side
from validation.tables import Column, Table, TableOptions, read_table
from validation.tables._cells import Cells
from validation.tables._column import TableFile
from validation.tables._limits import MAX_CELLS, check_limit
from validation.tables._names import name_key, split_unit_suffix
from validation.tables._table import listed

_FILES = {"live": "observation.h5", "sim": "simulation.h5"}
# Each column's spellings in a recording, the unit assumed there, and its own.
_GEOMETRY = {
    "range_km": (("range", "r", "rng", "slant_range"), "m", "km"),
    "az_deg": (("az", "azimuth", "azi", "azim", "bearing"), "deg", "deg"),
    "el_deg": (("el", "elevation", "elev"), "deg", "deg"),
}


@dataclass(frozen=True)
class _Pass:
    name: str
    sides: dict[str, Side]
    settings: dict[str, Any]
    """The config, by dotted key."""


def read_run_directories(paths: Sequence[Path], wanted: Sequence[str]) -> Table:
    """With the columns source, pass, run and time_s, and those that `wanted` names.

    A name may be a metric, a key of the config, or the range or an angle of a recorded pass.
    """
    place = paths[0] if len(paths) == 1 else paths[0].parent
    directories = list({path.resolve(): path for top in paths for path in _found(top)}.values())
    unique = len({path.resolve().name for path in directories}) == len(directories)
    cells: dict[str, Cells] = {}
    notes: list[str] = []
    rows = 0
    with ExitStack() as resources:
        passes = [
            _open(path, path.resolve().name if unique else str(path), resources)
            for path in directories
        ]
        for one, family in zip(passes, _families(passes, notes), strict=True):
            for source, side in one.sides.items():
                rows += side.n_runs * len(side.time)
                check_limit(place, rows * (4 + len(wanted)), MAX_CELLS, "cells")
                runs = [[f"{family}/{source} {run}"] for run in range(side.n_runs)]
                columns: dict[str, Any] = {"source": source, "pass": one.name, "run": runs}
                columns["time_s"] = side.time
                for name in wanted:
                    if _match(name, list(columns)) is None:
                        columns.update(_column(name, one, side))
                for header, values in columns.items():
                    full = np.broadcast_to(values, (side.n_runs, len(side.time)))
                    cells.setdefault(header, Cells()).extend(map(str, full.ravel().tolist()))
    lines = np.arange(rows) + 2
    origin = TableFile(place, 1, lines, ".", None)
    table = [Column(header, header, None, column, origin) for header, column in cells.items()]
    return Table(place, table, lines, notes)


def _found(top: Path) -> list[Path]:
    if not top.is_dir():
        raise InputError(f"{top}: not a directory; give one table, or only run directories")
    directories = sorted(path.parent for path in top.rglob(_FILES["sim"]))
    if not directories:
        raise InputError(f"{top}: no {_FILES['sim']} in it or below it, so it is no run directory")
    return directories


def _open(directory: Path, name: str, resources: ExitStack) -> _Pass:
    if not (directory / _FILES["live"]).is_file():
        raise InputError(f"{directory}: has no {_FILES['live']}; did its run finish?")
    sides = {source: open_hdf5(directory / file, resources) for source, file in _FILES.items()}
    try:
        config = dict(json.loads(sides["sim"].conditions.get("config", "{}")))
    except (ValueError, TypeError):
        raise InputError(f"{sides['sim'].path}: the attribute 'config' is damaged") from None
    return _Pass(name, sides, dotted(config))


def _families(passes: list[_Pass], notes: list[str]) -> list[str]:
    """What each directory's runs are named after. Those that are not independent share a name."""
    origins = [
        str(one.settings.get("recording") or f"seed {one.settings.get('seed', one.name)}")
        for one in passes
    ]
    counts = Counter(origins)
    if max(counts.values()) > 1:
        notes.append(
            "Some directories share a seed or a recording, and so their noise. Their observations"
            " count as one run. Give each simulated pass its own seed."
        )
    return [
        origin if counts[origin] > 1 else one.name
        for one, origin in zip(passes, origins, strict=True)
    ]


def _match(name: str, headers: Sequence[str]) -> str | None:
    for header in headers:
        if name_key(name) in (name_key(header), name_key(split_unit_suffix(header)[0])):
            return header
    return None


def _column(name: str, one: _Pass, side: Side) -> dict[str, Any]:
    if metric := _match(name, list(side.metrics)):
        return {metric: side.metrics[metric].load()}
    if header := _match(name, list(_GEOMETRY)):
        return {header: _geometry(header, one, side)}
    if name in one.settings:
        return {name: str(one.settings[name])}
    raise InputError(
        f"{side.path}: no {name!r}. Name pass, time_s, {', '.join(_GEOMETRY)}, a key of the config,"
        f" or a metric: {listed(side.metrics)}"
    )


def _geometry(header: str, one: _Pass, side: Side) -> np.ndarray:
    """The stored runs hold only errors, so the target's place comes from the recording."""
    spellings, assumed, unit = _GEOMETRY[header]
    directory, recording = side.path.parent, one.settings.get("recording")
    if not recording:
        raise InputError(f"{directory}: only a recorded pass has {header}; use time_s")
    # A relative path counts from where the run was started, which is often above its directory.
    candidates = (base / str(recording) for base in (Path(), *directory.resolve().parents))
    path = next((path for path in candidates if path.is_file()), Path(str(recording)))
    try:
        table = read_table(path, TableOptions(**one.settings.get("table", {})))
        times, values = (
            table.time_column().times(),
            table.require(*spellings).in_units(unit, assumed),
        )
    except (InputError, OSError) as error:
        raise InputError(
            f"{directory}: {header} needs its recording as a table ({one_line(error)})"
        ) from None
    seconds = times.seconds - times.seconds.min() + side.time[0]
    if times.epoch is not None and side.epoch is not None:
        seconds = times.seconds + (times.epoch - side.epoch) / np.timedelta64(1, "s")
    known = np.flatnonzero(np.isfinite(values))
    known = known[np.argsort(seconds[known])]
    if header == "az_deg":
        return np.interp(side.time, seconds[known], np.unwrap(values[known], period=360)) % 360
    return np.interp(side.time, seconds[known], values[known])
