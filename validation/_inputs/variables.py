"""Named arrays as one side: which holds the times, and which axis of the others is which."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from validation._errors import InputError
from validation._inputs.run_columns import names_a_summary
from validation._inputs.side import MAX_SAMPLES, Side, StoredMetric, usual_spelling
from validation.tables import TableOptions, Times
from validation.tables import _sentinels as sentinels
from validation.tables._limits import check_limit
from validation.tables._names import TIME_NAMES, name_key, split_unit_suffix
from validation.tables._table import listed
from validation.tables._timeline import dated, past_midnight
from validation.tables._units import convert

_NOT_METRICS = re.compile(r"run|member|.*(bnds|bounds)")
_YEARS = ("year", "years", "yr", "a")


@dataclass(frozen=True)
class Variable:
    load: Callable[[], np.ndarray]
    shape: tuple[int, ...]
    kind: str
    """NumPy's letter for its type."""
    axes: tuple[str, ...] | None = None
    """Their names, if the format has any."""
    unit: str | None = None
    long_name: str | None = None
    is_coordinate: bool = False

    @classmethod
    def holding(cls, values: np.ndarray) -> "Variable":
        return cls(lambda: values, values.shape, values.dtype.kind)


def side_of(path: Path, found: Mapping[str, Variable], options: TableOptions) -> Side:
    wanted = {header: name for name, header in options.columns.items() if header in found}
    variables = {wanted.get(name, name): variable for name, variable in found.items()}
    time_name = _time_name(path, variables)
    clock = variables.pop(time_name)
    times = _times(path, time_name, clock)
    order = np.argsort(times.seconds)
    places = {
        name: place
        for name, variable in variables.items()
        if not variable.is_coordinate
        and not _NOT_METRICS.fullmatch(name_key(name))
        and (place := _time_axis(path, name, variable, clock)) is not None
    }
    if not places:
        raise InputError(
            f"{path}: no array of numbers has one axis of {len(order)}, as {time_name!r} has, and"
            " at most one more for the runs"
        )
    counts = {name: int(np.prod(variables[name].shape)) // len(order) for name in places}
    n_runs = max(counts.values())
    if short := [name for name, count in counts.items() if 1 < count < n_runs]:
        raise InputError(f"{path}: {listed(short)} must have {n_runs} runs, as the others have")
    check_limit(path, n_runs * len(order), MAX_SAMPLES, "samples of one metric")
    kept = [name for name in places if counts[name] == n_runs]
    runs, notes = _runs(variables, n_runs, variables[kept[0]]), list(times.notes)
    if len(runs) < n_runs:
        notes.append(f"{path.name}: left out {n_runs - len(runs)} summaries among the runs.")
    spellings = Counter(map(usual_spelling, kept))  # dx1 and DX1 are two variables
    metrics = {
        usual_spelling(name) if spellings[usual_spelling(name)] == 1 else name: StoredMetric(
            partial(_values, path, name, variables[name], places[name], runs, order, options),
            variables[name].unit,
            variables[name].long_name,
        )
        for name in kept
    }
    if unused := [n for n, v in variables.items() if n not in kept and not v.is_coordinate]:
        notes.append(f"{path.name}: left out {listed(unused)}; only run-by-time arrays are scored.")
    side = Side(path, times.seconds[order], times.unit, len(runs), metrics, times.epoch)
    unmapped = frozenset(options.columns.keys() - wanted.values() - {time_name, *variables})
    return replace(side, from_dates=times.epoch is not None, notes=notes, unmapped=unmapped)


def _time_name(path: Path, variables: Mapping[str, Variable]) -> str:
    usable = {
        name: variable
        for name, variable in variables.items()
        if variable.kind in "fiuMm" and (variable.shape or len(variables) < 3)
    }
    stems = {name_key(split_unit_suffix(name)[0]): name for name in usable}
    named = [stems[key] for key in map(name_key, TIME_NAMES) if key in stems]
    typed = [name for name, v in usable.items() if v.kind in "Mm" and len(v.shape) == 1]
    if named or len(typed) == 1:
        return (named or typed)[0]
    raise InputError(
        f"{path}: no array 'time' among {listed(variables) or 'any'}; name it with the column map."
        " MATLAB's structs, tables and datetime objects are not read"
    )


def _times(path: Path, name: str, variable: Variable) -> Times:
    values = variable.load().ravel()
    if not values.size or values.size not in (*variable.shape, 1) or not np.isfinite(values).all():
        raise InputError(f"{path}: {name!r} must be a vector of finite numbers")
    distinct, counts = np.unique(values, return_counts=True)
    if counts.max() > 1:
        cause = "; single precision is too coarse for it" if values.dtype == np.float32 else ""
        raise InputError(f"{path}: {name!r} repeats the time {distinct[counts.argmax()]}{cause}")
    if variable.kind == "M":
        return dated(values)
    if variable.kind == "m":
        return Times(values / np.timedelta64(1, "s"))
    values, unit = values.astype(float), variable.unit or split_unit_suffix(name)[1]
    if (unit or name).casefold() in _YEARS:
        return Times(values, unit="year")
    if unit:
        return past_midnight(Times(convert(values, unit, "s", f"{path}, variable {name!r}")))
    return past_midnight(Times(values, unit=""))


def _time_axis(path: Path, name: str, variable: Variable, clock: Variable) -> int | None:
    """None for what is not a series, or a series for each run."""
    shape, n_times = variable.shape, int(np.prod(clock.shape))
    if variable.kind not in "fiub" or 0 in shape:
        return None
    if variable.axes and clock.axes and len(clock.axes) == 1:
        places = [axis for axis, label in enumerate(variable.axes) if label == clock.axes[0]]
    else:
        places = [axis for axis, size in enumerate(shape) if size == n_times]
    if not places or sum(size > 1 for size in shape) > 1 + (n_times > 1):
        return None
    if len(places) > 1 and n_times > 1:
        raise InputError(
            f"{path}: {name!r} is {n_times} by {n_times}, so runs cannot be told from times;"
            " save one run more or fewer"
        )
    return places[-1]


def _runs(variables: Mapping[str, Variable], n_runs: int, metric: Variable) -> np.ndarray:
    """Those that no label calls a mean or the like."""
    for axis in metric.axes or ():
        labels = variables.get(axis)
        if labels and labels.kind in "OUST" and labels.shape == (n_runs,):
            runs = np.flatnonzero([not names_a_summary(str(label)) for label in labels.load()])
            return runs if len(runs) else np.arange(n_runs)
    return np.arange(n_runs)


def _values(
    path: Path,
    name: str,
    variable: Variable,
    time_axis: int,
    runs: np.ndarray,
    order: np.ndarray,
    options: TableOptions,
) -> np.ndarray:
    table = np.moveaxis(variable.load(), time_axis, -1).reshape(-1, len(order))
    values = table[np.ix_(runs, order)].astype(float, copy=False)
    if options.missing is not None:
        values[sentinels.marked(values, options.missing)] = np.nan
    elif (suspects := sentinels.suspects(values)).any():
        value = values[suspects][0]
        raise InputError(f"{path}: {value:g} in {name!r} {sentinels.advice(value)}")
    return values
