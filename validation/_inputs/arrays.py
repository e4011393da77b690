"""Files of named arrays whose axes have no names: MATLAB, NumPy and plain HDF5."""

import math
import warnings
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from validation._errors import InputError
from validation._inputs.hdf5 import attribute, read_dataset, refusing_damage, root_datasets
from validation._inputs.side import MAX_SAMPLES
from validation._inputs.variables import Variable
from validation.tables._limits import MAX_FILE_BYTES, check_limit, file_size
from validation.tables._names import is_time_name, stated_unit

_NUMERIC_CLASSES = {"double", "single"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}
_UNREAD = Variable(lambda: np.empty(0), (), "O")


def matlab_variables(path: Path) -> dict[str, Variable]:
    import h5py

    with refusing_damage(path, "MATLAB"):
        names, arrays = _version_7_3(path) if h5py.is_hdf5(path) else _version_5(path)
    return dict.fromkeys(names, _UNREAD) | {n: Variable.holding(a) for n, a in arrays.items()}


def _version_7_3(path: Path) -> tuple[list[str], dict[str, np.ndarray]]:
    import h5py

    with h5py.File(path, "r") as file:
        numeric = {
            name: dataset
            for name, dataset in root_datasets(path, file).items()
            if (attribute(dataset, "MATLAB_class") or "double") in _NUMERIC_CLASSES
            and "MATLAB_empty" not in dataset.attrs
        }
        check_limit(path, sum(item.size for item in numeric.values()), MAX_SAMPLES, "numbers")
        names = [name for name in file if not name.startswith("#")]
        return names, {name: np.asarray(dataset).T for name, dataset in numeric.items()}


def _version_5(path: Path) -> tuple[list[str], dict[str, np.ndarray]]:
    from scipy.io import loadmat, whosmat

    try:
        contents = whosmat(str(path), appendmat=False)
    except TypeError:  # SciPy cannot list an object such as a string, though it loads the rest
        check_limit(path, file_size(path), MAX_FILE_BYTES, "bytes")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it calls every such object None
            loaded = loadmat(str(path), appendmat=False)
        names = [name for name in loaded if not name.startswith("__") and name != "None"]
        plain = {name: loaded[name] for name in names if isinstance(loaded[name], np.ndarray)}
        return [*names, "a string or other object"], plain
    shapes = {name: shape for name, shape, kind in contents if kind in _NUMERIC_CLASSES}
    check_limit(path, sum(map(math.prod, shapes.values())), MAX_SAMPLES, "numbers")
    loaded = loadmat(str(path), appendmat=False, variable_names=list(shapes))
    return [name for name, _, _ in contents], {name: loaded[name] for name in shapes}


def numpy_variables(path: Path) -> dict[str, Variable]:
    """An array of Python objects is left out, since reading one would run code."""
    variables = {}
    with refusing_damage(path, "npz"), zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        check_limit(path, unpacked // 8, MAX_SAMPLES, "numbers")
        for member in archive.namelist():
            with archive.open(member) as stream:
                is_objects = b"'|O'" in stream.read(128)
                stream.seek(0)
                found = None if is_objects else np.lib.format.read_array(stream)
            name = member.removesuffix(".npy")
            variables[name] = _UNREAD if found is None else Variable.holding(found)
    return variables


def hdf5_variables(path: Path, file: Any) -> dict[str, Variable]:
    """The datasets at the root and in its groups. Groups that hold the same names are runs."""
    import h5py

    groups = [root_datasets(path, item) for item in file.values() if isinstance(item, h5py.Group)]
    variables = {name: _variable(path, item) for name, item in root_datasets(path, file).items()}
    for name in dict.fromkeys(name for group in groups for name in group):
        members = [_variable(path, group[name]) for group in groups if name in group]
        variables.setdefault(
            name, members[0] if len(members) == 1 else _of_runs(path, name, members)
        )
    return variables


def _variable(path: Path, dataset: Any) -> Variable:
    return Variable(
        partial(read_dataset, path, dataset),
        dataset.shape or (),
        dataset.dtype.kind,
        unit=stated_unit(attribute(dataset, "units") or attribute(dataset, "unit")),
        long_name=attribute(dataset, "long_name"),
    )


def _of_runs(path: Path, name: str, members: list[Variable]) -> Variable:
    first = members[0]
    if len(first.shape) != 1 or first.kind not in "fiu":
        return _UNREAD
    if any(member.shape != first.shape for member in members):
        raise InputError(f"{path}: {name!r} differs in length from one group to another")
    stack = np.array([member.load() for member in members])
    if not is_time_name(name):
        return Variable(lambda: stack, stack.shape, first.kind, unit=first.unit)
    if (stack != stack[0]).any():
        raise InputError(f"{path}: the groups' times differ; simulate at the observed times")
    return first
