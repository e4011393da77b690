"""Telling which layout each argument has, and handing it to its reader."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from validation._errors import InputError
from validation._inputs import arrays
from validation._inputs.comparison import AlignedInputs, compare
from validation._inputs.hdf5 import open_file, own_side, writer_of
from validation._inputs.labelled import open_netcdf
from validation._inputs.run_columns import names_a_summary
from validation._inputs.runs import Run, stack_runs
from validation._inputs.side import OBSERVED_NAMES, Side
from validation._inputs.tabular import folder_runs, is_wide, long_runs, wide_side
from validation._inputs.variables import side_of
from validation.tables import Table, TableOptions, read_table
from validation.tables import _kinds as kinds
from validation.tables._limits import leading_bytes
from validation.tables._names import name_key
from validation.tables._options import NO_OPTIONS
from validation.tables._table import listed

_SIGNATURES = {
    b"MATLAB 5.0 MAT-file": "MATLAB",
    b"MATLAB 7.3 MAT-file": "MATLAB",
    kinds.HDF5: "HDF5",
    b"CDF\x01": "netCDF",
    b"CDF\x02": "netCDF",
}
_SUFFIXES = {".mat": "MATLAB", ".h5": "HDF5", ".hdf5": "HDF5", ".nc": "HDF5", ".npz": "npz"}


@contextmanager
def open_files(
    simulation: str | PathLike[str],
    observation: str | PathLike[str] | None = None,
    options: TableOptions = NO_OPTIONS,
    own_columns: tuple[Mapping[str, str], Mapping[str, str]] = ({}, {}),
) -> Iterator[AlignedInputs]:
    """Open a stored ensemble and a stored observation, on the times that they share.

    Args:
        simulation, observation, options, own_columns: As for `score_files`.

    Returns:
        A context that gives `simulated`, `observed`, `time`, `units` and `notes`. A simulated
        metric is read each time that it is asked for, until the block ends.

    Example:
        >>> import numpy as np, validation
        >>> curves = np.random.default_rng(0).normal(size=(40, 256))
        >>> np.savez("runs.npz", time=np.arange(256), error=curves[1:])
        >>> np.savez("observed.npz", time=np.arange(256), error=curves[0])
        >>> with validation.open_files("runs.npz", "observed.npz") as files:
        ...     list(validation.spectrum(files.simulated, files.observed, files.time).metrics)
        ['error']
    """
    simulation, observation = Path(simulation), None if observation is None else Path(observation)
    simulated, observed = (
        replace(options, columns={**options.columns, **own}, shared=frozenset(options.columns))
        for own in own_columns
    )
    if observation is None:
        yield compare(*_both_sides(simulation, replace(simulated, shared=frozenset())))
        return
    for path in (simulation, observation):
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
    if simulation.samefile(observation):
        raise InputError(f"{simulation}: the simulation and the observation are the same file")
    with ExitStack() as resources:
        sides = (
            _one_side(simulation, observation, simulated, resources, observed=False),
            _one_side(observation, simulation, observed, resources, observed=True),
        )
        if unused := sorted(sides[0].unmapped & sides[1].unmapped & options.columns.keys()):
            headers = listed(options.columns[name] for name in unused)
            raise InputError(f"neither {simulation} nor {observation} has a column {headers}")
        yield compare(*sides)


def _format(path: Path) -> str:
    if path.is_dir():
        if any((path / name).exists() for name in (".zgroup", "zarr.json")):
            raise InputError(f"{path}: this is a Zarr store, which is not read; save it as netCDF")
        return "folder"
    start = leading_bytes(path, 20)
    for signature, kind in _SIGNATURES.items():
        if start.startswith(signature):
            return kind
    if (members := kinds.zip_members(path)) and all(name.endswith(".npy") for name in members):
        return "npz"
    kinds.refuse_other_kinds(path)
    # The suffix counts too, so that a file cut short is called damaged and not a bad table.
    is_text = start and not start.translate(None, bytes(range(32, 127)) + b"\t\r\n")
    is_table = start.startswith(kinds.PARQUET) or (is_text and path.suffix.lower() != ".mat")
    return "table" if is_table else _SUFFIXES.get(path.suffix.lower(), "table")


def _one_side(
    path: Path, other: Path, options: TableOptions, resources: ExitStack, *, observed: bool
) -> Side:
    match _format(path):
        case "HDF5":
            return _hdf5_side(path, options, resources)
        case "netCDF":
            return open_netcdf(path, options, resources, is_hdf5=False)
        case "MATLAB":
            return side_of(path, arrays.matlab_variables(path), options)
        case "npz":
            return side_of(path, arrays.numpy_variables(path), options)
        case "folder":
            notes: list[str] = []
            return _runs_side(path, folder_runs(path, options, other, notes), notes, observed)
    table = read_table(path, options)
    return replace(table_side(table, observed=observed), unmapped=table.unmapped)


def _hdf5_side(path: Path, options: TableOptions, resources: ExitStack) -> Side:
    file = open_file(path, resources)
    match writer_of(path, file):
        case "radar_sim":
            return replace(own_side(path, file), unmapped=frozenset(options.columns))
        case "netCDF":
            return open_netcdf(path, options, resources, is_hdf5=True)
    return side_of(path, arrays.hdf5_variables(path, file), options)


def table_side(table: Table, *, observed: bool) -> Side:
    has_observed = table.find(*OBSERVED_NAMES) is not None
    # An observation's x1, x2, x3 are metrics, where a simulation's are runs.
    if is_wide(table) and (has_observed or not observed):
        side = wide_side(table, observed=observed)
        unused = [_unused_observation(table.path)] if has_observed and not observed else []
        return replace(side, notes=side.notes + unused)
    notes: list[str] = []
    return _runs_side(table.path, long_runs(table, notes), notes, observed)


def _runs_side(path: Path, runs: list[Run], notes: list[str], observed: bool) -> Side:
    simulated, observations = _split(path, runs, notes)
    if simulated and observations and not observed:
        notes.append(_unused_observation(path))
    preferred, other = (observations, simulated) if observed else (simulated, observations)
    return stack_runs(path, preferred or other, notes)


def _unused_observation(path: Path) -> str:
    return f"{path.name}: its own observation was left out, as another was given."


def _both_sides(path: Path, options: TableOptions) -> tuple[Side, Side]:
    """One argument that holds the observation too: as a column, a run or a file."""
    notes: list[str] = []
    match kind := _format(path):
        case "folder":
            runs = folder_runs(path, options, None, notes)
        case "table":
            table = read_table(path, options)
            if is_wide(table):
                return wide_side(table, observed=False), wide_side(table, observed=True)
            runs = long_runs(table, notes)
        case _:
            raise InputError(f"{path}: {kind} input holds one side; give the observation as well")
    simulated, observations = _split(path, runs, notes)
    if not simulated or len(observations) != 1:
        raise InputError(
            f"{path}: expected simulated runs and one column, run or file named 'observed';"
            " or give the observation as a second argument"
        )
    return stack_runs(path, simulated, notes), stack_runs(path, observations, notes)


def _split(path: Path, runs: list[Run], notes: list[str]) -> tuple[list[Run], list[Run]]:
    """The simulated runs, and those labelled as the observation."""
    observations = [run for run in runs if name_key(Path(run.label).stem) in OBSERVED_NAMES]
    others = [run for run in runs if all(run is not one for one in observations)]
    summaries = [run.label for run in others if names_a_summary(Path(run.label).stem)]
    if not summaries or len(summaries) == len(others):
        return others, observations
    notes.append(f"{path.name}: left out {listed(summaries)}, as these are not runs.")
    return [run for run in others if run.label not in summaries], observations
