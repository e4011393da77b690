"""Telling which layout each argument has, and handing it to its reader."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from validation._errors import InputError
from validation._inputs.comparison import Comparison, compare
from validation._inputs.hdf5 import open_hdf5
from validation._inputs.matlab import read_matlab
from validation._inputs.runs import Run, stack_runs
from validation._inputs.side import OBSERVED_NAMES, Side
from validation._inputs.tabular import folder_runs, is_wide, long_runs, wide_side
from validation._tables import TableOptions, read_table
from validation._tables.limits import leading_bytes
from validation._tables.names import name_key
from validation._tables.options import NO_OPTIONS

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MATLAB_SIGNATURES = (b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file")


@contextmanager
def open_comparison(
    simulation: Path, observation: Path | None = None, options: TableOptions = NO_OPTIONS
) -> Iterator[Comparison]:
    """Read both sides. The simulated metrics can be read until the block ends."""
    if observation is None:
        yield compare(*_both_sides(simulation, options))
        return
    for path in (simulation, observation):
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
    if simulation.samefile(observation):
        raise InputError(f"{simulation}: the simulation and the observation are the same file")
    with ExitStack() as resources:
        yield compare(
            _one_side(simulation, observation, options, resources, observed=False),
            _one_side(observation, simulation, options, resources, observed=True),
        )


def _format(path: Path) -> str:
    if path.is_dir():
        return "folder"
    start = leading_bytes(path, len(_MATLAB_SIGNATURES[0]))
    # The suffix counts too, so that a file cut short is called damaged and not a bad table.
    if start.startswith(_MATLAB_SIGNATURES) or path.suffix.lower() == ".mat":
        return "MATLAB"
    if start.startswith(_HDF5_SIGNATURE) or path.suffix.lower() in (".h5", ".hdf5"):
        return "HDF5"
    return "table"


def _one_side(
    path: Path, other: Path, options: TableOptions, resources: ExitStack, *, observed: bool
) -> Side:
    notes: list[str] = []
    match _format(path):
        case "HDF5":
            return open_hdf5(path, resources)
        case "MATLAB":
            return read_matlab(path, options)
        case "folder":
            runs = folder_runs(path, options, other, notes)
        case _:
            table = read_table(path, options)
            has_observed = table.find(*OBSERVED_NAMES) is not None
            # An observation's x1, x2, x3 are metrics, where a simulation's are runs.
            if is_wide(table) and (has_observed or not observed):
                side = wide_side(table, observed=observed)
                unused = [_unused_observation(path)] if has_observed and not observed else []
                return replace(side, notes=side.notes + unused)
            runs = long_runs(table, notes)
    simulated, observations = _split(runs)
    if simulated and observations:
        runs = observations if observed else simulated
        notes += [] if observed else [_unused_observation(path)]
    return stack_runs(path, runs, notes)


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
    simulated, observations = _split(runs)
    if not simulated or len(observations) != 1:
        raise InputError(
            f"{path}: expected simulated runs and one column, run or file named 'observed';"
            " or give the observation as a second argument"
        )
    return stack_runs(path, simulated, notes), stack_runs(path, observations, notes)


def _split(runs: list[Run]) -> tuple[list[Run], list[Run]]:
    """The simulated runs, and those labelled as the observation."""
    simulated: list[Run] = []
    observations: list[Run] = []
    for run in runs:
        is_observed = name_key(Path(run.label).stem) in OBSERVED_NAMES
        (observations if is_observed else simulated).append(run)
    return simulated, observations
