"""xarray and pandas objects, as Python callers hand them in."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from validation._errors import InputError
from validation._inputs.comparison import AlignedInputs, compare
from validation._inputs.formats import table_side
from validation._inputs.labelled import dataset_side
from validation._inputs.side import Side, StoredMetric
from validation._scoring.pool import as_numbers
from validation.tables import TableOptions
from validation.tables._frames import frame_table
from validation.tables._names import is_time_name

_AS_GIVEN = TableOptions(missing=())
_UNNAMED = "value"


def is_labelled(given: Any) -> bool:
    """Whether it says which of its axes is time. If not, the last one is."""
    if _library(given) == "xarray":
        kinds = [given[axis].dtype.kind for axis in given.dims]
        return any(map(is_time_name, map(str, [*given.dims, *given.coords]))) or "M" in kinds
    if _library(given) == "pandas":
        names = [*given.index.names, *getattr(given, "columns", ())]
        return given.index.dtype.kind in "Mm" or any(is_time_name(str(name)) for name in names)
    return isinstance(given, dict) and bool(given) and all(map(is_labelled, given.values()))


def comparison_of(simulated: Any, observed: Any, time: np.ndarray | None) -> AlignedInputs:
    """At least one is labelled. `time`, if given, replaces the times of both."""
    given = {"simulated": simulated, "observed": observed}
    sides = {role: _side(role, one) for role, one in given.items() if is_labelled(one)}
    like = next(iter(sides.values()))
    sides = {role: sides.get(role) or _plain(role, one, like) for role, one in given.items()}
    if time is not None:
        if any(len(side.time) != len(time) for side in sides.values()):
            raise InputError(f"time has {len(time)} values, but the series have another number")
        sides = {
            role: replace(side, time=time, time_unit="", epoch=None, from_dates=False)
            for role, side in sides.items()
        }
    return compare(*sides.values())


def _library(given: Any) -> str:
    return type(given).__module__.partition(".")[0]


def _side(role: str, given: Any) -> Side:
    path = Path(role)
    if _library(given) == "xarray":
        if isinstance(given, Mapping):
            return dataset_side(path, given, _AS_GIVEN)
        side = dataset_side(path, given.to_dataset(name=given.name or _UNNAMED), _AS_GIVEN)
        return replace(side, named_after_file=given.name is None)
    if _library(given) == "pandas":
        is_series = given.ndim == 1
        frame = given.to_frame(given.name or _UNNAMED) if is_series else given
        table = frame_table(Path(_UNNAMED), frame, _AS_GIVEN)
        side = table_side(table, observed=role == "observed")
        unnamed = side.named_after_file or (is_series and given.name is None)
        return replace(side, path=path, named_after_file=unnamed)
    parts = {str(name): _side(role, part) for name, part in given.items()}
    first = next(iter(parts.values()))
    for name, part in parts.items():
        is_alike = part.epoch == first.epoch and np.array_equal(part.time, first.time)
        if len(part.metrics) != 1 or not is_alike:
            raise InputError(
                f"{role}[{name!r}] must be one metric, at the same times as the others"
            )
    metrics = {name: next(iter(part.metrics.values())) for name, part in parts.items()}
    return replace(first, metrics=metrics, named_after_file=False)


def _plain(role: str, given: Any, like: Side) -> Side:
    """Bare arrays are taken to be at the other side's times."""
    named = given if isinstance(given, Mapping) else {_UNNAMED: given}
    arrays = {n: np.atleast_2d(as_numbers(one, f"{role}[{n!r}]")) for n, one in named.items()}
    for name, values in arrays.items():
        if values.ndim != 2 or values.shape[1] != len(like.time):
            raise InputError(
                f"{role}[{name!r}] has the shape {values.shape}, and no times of its own; its last"
                f" axis must have the other side's {len(like.time)}"
            )
    return replace(
        like,
        path=Path(role),
        n_runs=max(map(len, arrays.values()), default=0),
        metrics={name: StoredMetric.holding(values) for name, values in arrays.items()},
        named_after_file=named is not given,
        notes=[],
    )
