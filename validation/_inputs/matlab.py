"""MATLAB files: a vector of times, and a matrix for each metric."""

import math
from pathlib import Path

import numpy as np

from validation._errors import InputError
from validation._inputs.hdf5 import refusing_damage, root_datasets
from validation._inputs.side import MAX_SAMPLES, Metric, Side, usual_spelling
from validation._tables import TableOptions
from validation._tables.limits import check_limit
from validation._tables.names import TIME_NAMES, name_key, split_unit_suffix
from validation._tables.table import listed
from validation._tables.units import convert

_NUMERIC_CLASSES = {"double", "single"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def read_matlab(path: Path, options: TableOptions) -> Side:
    with refusing_damage(path, "MATLAB"):
        names, arrays = _variables(path)
    wanted = {header: name for name, header in options.columns.items()}
    variables = {wanted.get(name, name): values for name, values in arrays.items()}
    time_name = _time_name(path, list(variables))
    time, time_unit = _time(path, time_name, variables.pop(time_name))

    order = np.argsort(time)
    unused = [name for name in names if name not in arrays]
    matrices = {}
    for name, values in variables.items():
        if name_key(name) == "run" or values.ndim != 2 or len(time) not in values.shape:
            unused.append(name)
        else:
            matrices[name] = _runs_first(path, name, values, len(time))[:, order]
    if not matrices:
        raise InputError(
            f"{path}: no numeric matrix has a side of {len(time)}, as {time_name!r} has"
        )
    n_runs = max(map(len, matrices.values()))
    if short := [name for name, values in matrices.items() if len(values) != n_runs]:
        raise InputError(f"{path}: {listed(short)} must have {n_runs} runs, as the others have")

    metrics = {usual_spelling(name): Metric.holding(values) for name, values in matrices.items()}
    if len(metrics) < len(matrices):  # dx1 and DX1 are two variables
        metrics = {name: Metric.holding(values) for name, values in matrices.items()}
    note = f"{path.name}: left out {listed(unused)}, as only run-by-time matrices are scored."
    return Side(path, time[order], time_unit, n_runs, metrics, notes=[note] if unused else [])


def _variables(path: Path) -> tuple[list[str], dict[str, np.ndarray]]:
    """The names of all variables, and the values of those that are real numbers."""
    import h5py
    from scipy.io import loadmat, whosmat

    if h5py.is_hdf5(path):  # version 7.3
        with h5py.File(path, "r") as file:
            names = [name for name in file if not name.startswith("#")]
            numeric = {
                name: dataset
                for name, dataset in root_datasets(path, file).items()
                if np.asarray(dataset.attrs.get("MATLAB_class", "double"), str).item()
                in _NUMERIC_CLASSES
                and "MATLAB_empty" not in dataset.attrs
            }
            check_limit(path, sum(item.size for item in numeric.values()), MAX_SAMPLES, "numbers")
            arrays = {name: np.asarray(dataset).T for name, dataset in numeric.items()}
    else:
        contents = whosmat(str(path), appendmat=False)
        names = [name for name, _, _ in contents]
        shapes = {name: shape for name, shape, kind in contents if kind in _NUMERIC_CLASSES}
        check_limit(path, sum(map(math.prod, shapes.values())), MAX_SAMPLES, "numbers")
        loaded = loadmat(str(path), appendmat=False, variable_names=list(shapes))
        arrays = {name: loaded[name] for name in shapes}
    real = {name: item.astype(float) for name, item in arrays.items() if item.dtype.kind in "fiu"}
    return names, real


def _time_name(path: Path, names: list[str]) -> str:
    stems = {name_key(split_unit_suffix(name)[0]): name for name in names}
    for key in map(name_key, TIME_NAMES):
        if key in stems:
            return stems[key]
    raise InputError(
        f"{path}: no numeric variable 'time' among {listed(names) or 'any'}; structs, tables and"
        " datetime objects are not read"
    )


def _time(path: Path, name: str, values: np.ndarray) -> tuple[np.ndarray, str]:
    time = values.ravel()
    if not time.size or time.size not in values.shape or not np.isfinite(time).all():
        raise InputError(f"{path}: {name!r} must be a vector of finite numbers")
    distinct, counts = np.unique(time, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"{path}: {name!r} repeats the time {distinct[counts.argmax()]:.12g}")
    if unit := split_unit_suffix(name)[1]:
        return convert(time, unit, "s", f"{path}, variable {name!r}"), "s"
    return time, "year" if name_key(name) == "year" else ""


def _runs_first(path: Path, name: str, values: np.ndarray, n_times: int) -> np.ndarray:
    if values.shape == (n_times, n_times) and n_times > 1:
        raise InputError(
            f"{path}: {name!r} is {n_times} by {n_times}, so runs cannot be told from times;"
            " save one run more or fewer"
        )
    return values if values.shape[1] == n_times else values.T
