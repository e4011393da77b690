"""From the files that a user names to `Recording`s."""

from __future__ import annotations

import glob
import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from experiments._recorded.table import read_plots
from experiments._recorded.track import read_track
from radar_sim import Recording, Scenario, ScenarioError, Site, io
from validation import InputError
from validation.tables import TableOptions, read_table, read_text

File = str | PathLike[str]
_ELEMENTS = (
    "MEAN_MOTION",
    "ECCENTRICITY",
    "INCLINATION",
    "RA_OF_ASC_NODE",
    "ARG_OF_PERICENTER",
    "MEAN_ANOMALY",
    "BSTAR",
)
_ELEMENT_WORDS = (
    *("NORAD_CAT_ID", "OBJECT_ID", "OBJECT_NAME", "CENTER_NAME", "REF_FRAME", "TIME_SYSTEM"),
    *("MEAN_ELEMENT_THEORY", "EPHEMERIS_TYPE"),
)
_BINARY_TABLES = (b"PK\x03\x04", b"PAR1")


def read_recording(
    path: File,
    scenario: Scenario,
    truth: File | None = None,
    *,
    name: str | None = None,
    track: File | None = None,
    options: io.Options = io.Options(),
    table: TableOptions = TableOptions(),
) -> Recording:
    """Read one real pass, and check it against its truth.

    Args:
        path: A table of plots, a CCSDS TDM or a B3 file.
        scenario: Gives the site, and the kind of radar.
        truth: A file of orbits. Without one, a table's `ref_*` columns are the truth, or else the
            pass's own best orbit stands in.
        name: Of the pass, if the file has several.
        track: The real tracker's log of states and covariances, as a table or an OEM.
        options: Which pass to take, and what its times mean.
        table: How to read a table.

    Returns:
        The recording, for an `Experiment`.

    Example:
        >>> import experiments, radar_sim
        >>> files = experiments.export_pass(experiments.Experiment(), "exported")
        >>> experiments.read_recording(files[0], radar_sim.Scenario()).z.shape
        (450, 3)
    """
    source = _source(Path(path).expanduser(), scenario, truth, table)
    recording = io.read_recording(source, scenario, _orbits(truth, table), options, name)
    return (
        read_track(Path(track).expanduser(), table).attached_to(recording) if track else recording
    )


def read_passes(
    paths: File | Sequence[File],
    scenario: Scenario,
    truth: File | Sequence[File] | None = None,
    *,
    options: io.Options = io.Options(),
    table: TableOptions = TableOptions(),
) -> io.Archive:
    """Read files of any kind, and split them into passes by sensor, satellite and gap.

    Args:
        paths: Files, or patterns such as "passes/*.csv".
        scenario, options, table: As for `read_recording`.
        truth: One file of orbits for all, or one for each.

    Returns:
        The passes by name, and why any other cannot be used.

    Example:
        >>> import experiments, radar_sim
        >>> for seed in 1, 2:
        ...     files = experiments.export_pass(experiments.Experiment(seed=seed), f"day{seed}")
        >>> list(experiments.read_passes("day*/pass.csv", radar_sim.Scenario()).recordings)
        ['day1/pass.csv', 'day2/pass.csv']
    """
    files = _files([paths] if isinstance(paths, str | PathLike) else paths)
    truths = [truth] * len(files) if isinstance(truth, str | PathLike | None) else list(truth)
    if len(truths) != len(files):
        raise InputError(f"truth lists {len(truths)} files for {len(files)} recordings")
    orbits = {file: _orbits(file, table) for file in set(truths)}
    archives = [
        io.read_passes(_source(file, scenario, own, table), scenario, orbits[own], options)
        for file, own in zip(files, truths, strict=True)
    ]
    names = [name for archive in archives for name in (*archive.recordings, *archive.unusable)]
    whole = io.Archive({}, {})
    for file, archive in zip(files, archives, strict=True):

        def unique(name: str, file: Path = file) -> str:
            if len(set(names)) == len(names):
                return name
            return str(file) if name == file.name else f"{file}/{name}"

        whole.recordings.update({unique(name): one for name, one in archive.recordings.items()})
        whole.unusable.update({unique(name): why for name, why in archive.unusable.items()})
    if not whole.recordings:
        raise InputError(
            next(iter(whole.unusable.values()), "no pass starts between since and until")
        )
    return whole


def read_sites(path: File) -> dict[str, Site]:
    """Read a table of sites.

    Args:
        path: It has columns for the sensor or its name or both, and lat, lon and height.

    Returns:
        Each number and name -> its site, for `radar_sim.io.Options`.

    Example:
        >>> import experiments, validation
        >>> header = ["sensor", "lat_deg", "lon_deg", "height_m"]
        >>> validation.tables.write_csv("sites.csv", header, [[932, 21.57, -158.27, 300]])
        >>> experiments.read_sites("sites.csv")["932"].height_m
        300.0
    """
    table = read_table(Path(path).expanduser())
    spellings = {
        "lat_deg": ("lat", "latitude"),
        "lon_deg": ("lon", "longitude", "long"),
        "height_m": ("height", "alt", "altitude"),
    }
    columns = {
        key: table.require(*names).in_units(key.split("_")[1], key.split("_")[1])
        for key, names in spellings.items()
    }
    named = [
        c
        for name in ("sensor", "sensor_id", "id", "name", "site", "station")
        if (c := table.find(name))
    ]
    labels = [column.text() for column in named or [table.require("sensor")]]
    sites: dict[str, Site] = {}
    for row, line in enumerate(table.lines):
        try:
            site = Site(**{key: float(values[row]) for key, values in columns.items()})
        except ScenarioError as error:
            raise InputError(f"{table.path}, line {line}: {error}") from None
        names = [texts[row].strip() for texts in labels if texts[row].strip()]
        if not names:
            raise InputError(f"{table.path}, line {line}: this site has no sensor or name")
        for name in names:
            if sites.setdefault(name, site) != site:
                raise InputError(f"{table.path}, line {line}: {name!r} has another site above")
    return sites


def _source(
    path: Path, scenario: Scenario, truth: File | None, table: TableOptions
) -> Path | list[io.Readings]:
    if io.format_of(path, table.encoding):
        return path
    return read_plots(path, table, with_truth=truth is None, with_rate=scenario.radar.doppler)


def _orbits(truth: File | None, options: TableOptions) -> io.Orbits | None:
    if truth is None:
        return None
    path = Path(truth).expanduser()
    if not io.format_of(path, options.encoding):
        with path.open("rb") as file:
            is_binary = file.read(4) in _BINARY_TABLES
        if is_binary or "MEANMOTION" in re.sub(
            "[ _]", "", read_text(path, options.encoding)[:20_000].upper()
        ):
            return _element_table(path, TableOptions(encoding=options.encoding))
    return io.read_orbits(path, options.encoding)


def _element_table(path: Path, options: TableOptions) -> io.Orbits:
    table = read_table(path, options)
    times = table.require("EPOCH").times()
    if times.epoch is None:
        raise InputError(f"{path}: EPOCH must hold dates")
    columns: dict[str, list] = {
        "EPOCH": list(times.epoch + (times.seconds * 1e6).round().astype("m8[us]"))
    }
    columns |= {key: table.require(key).numbers().tolist() for key in _ELEMENTS}
    columns |= {key: column.text() for key in _ELEMENT_WORDS if (column := table.find(key))}
    rows = {
        f"{path}, line {line}": {key: cells[row] for key, cells in columns.items()}
        for row, line in enumerate(table.lines)
    }
    return io.Orbits.from_elements(path, rows)


def _files(given: Sequence[File]) -> list[Path]:
    files: dict[Path, Path] = {}
    for entry in (str(Path(one).expanduser()) for one in given):
        found = [entry] if Path(entry).exists() else sorted(glob.glob(entry))  # noqa: PTH207
        if not found:
            raise InputError(f"recordings: no file is or matches {entry}")
        for file in map(Path, found):
            if files.setdefault(file.resolve(), file) is not file:
                raise InputError(f"recordings: {file} is given twice")
    if not files:
        raise InputError("recordings is empty")
    return list(files.values())
