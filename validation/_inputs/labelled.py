"""netCDF files and xarray objects. xarray decodes fill values, packing and time units."""

import warnings
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from validation._errors import InputError, one_line
from validation._extras import optional
from validation._inputs.hdf5 import described, refusing_damage
from validation._inputs.side import Side
from validation._inputs.variables import Variable, side_of
from validation.tables import TableOptions
from validation.tables._names import is_time_name, stated_unit


def open_netcdf(path: Path, options: TableOptions, resources: ExitStack, is_hdf5: bool) -> Side:
    xarray = optional("xarray", "formats")
    if is_hdf5:
        optional("h5netcdf", "formats")
    how = {"engine": "h5netcdf", "phony_dims": "sort"} if is_hdf5 else {"engine": "scipy"}
    with refusing_damage(path, "netCDF"):
        raw = resources.enter_context(
            xarray.open_dataset(path, decode_cf=False, cache=False, **how)
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about calendars, which `_load` deals with
            dataset = xarray.decode_cf(raw, decode_timedelta=False)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{path}: xarray cannot decode it: {one_line(error)}") from None
    return dataset_side(path, dataset, options)


def dataset_side(path: Path, dataset: Any, options: TableOptions) -> Side:
    variables = {}
    for name, array in dataset.variables.items():
        is_calendar = array.dtype.kind == "O" and hasattr(array.values.flat[0], "calendar")
        variables[str(name)] = Variable(
            partial(_load, path, array, is_calendar),
            array.shape,
            "M" if is_calendar else array.dtype.kind,
            None if any("phony_dim" in str(axis) for axis in array.dims) else array.dims,
            stated_unit(str(array.attrs.get("units", ""))),
            str(array.attrs.get("long_name", "")),
            is_coordinate=name in dataset.coords,
        )
    for axis, size in dataset.sizes.items():
        if is_time_name(str(axis)) and not any(map(is_time_name, variables)):
            variables[axis] = replace(Variable.holding(np.arange(size)), axes=(axis,))
    side = side_of(path, variables, options)
    return described(side, dataset.attrs) if "format_version" in dataset.attrs else side


def _load(path: Path, array: Any, is_calendar: bool) -> np.ndarray:
    with refusing_damage(path, "netCDF"):
        values = np.asarray(array.values)
    if not is_calendar:
        return values
    try:
        return np.array([moment.isoformat() for moment in values.flat], "datetime64[us]")
    except ValueError as error:
        raise InputError(f"{path}: its calendar has days that ours lacks: {error}") from None
