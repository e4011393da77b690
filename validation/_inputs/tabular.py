"""Wide tables, long tables, and folders with a table for each run."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from validation._errors import InputError
from validation._inputs.run_columns import names_a_summary, run_columns, stem
from validation._inputs.runs import Run
from validation._inputs.side import OBSERVED_NAMES, TABLE_1, Side, StoredMetric, usual_spelling
from validation.tables import Column, Table, TableOptions, Times, read_table
from validation.tables._limits import MAX_CELLS, check_limit
from validation.tables._names import is_time_name, name_key, split_unit_suffix
from validation.tables._table import listed

RUN_NAMES: tuple[str, ...] = (
    "run",
    "run_id",
    "run_number",
    "member",
    "realization",
    "realisation",
    "replicate",
)
RUN_NAMES += ("member_id", "ensemble_member", "run_index", "mc_run")
_RUNS_FOR_EACH_OTHER = 5  # x1, x2, x3 and y are metrics, but many beside one y are runs
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".parquet")
_MAX_FILES = 20_000


def is_wide(table: Table) -> bool:
    """Whether the columns are runs of one metric: beside `observed`, or numbered like sim_01."""
    if table.find(*RUN_NAMES):
        return False
    if table.find(*OBSERVED_NAMES):
        return True
    values = _value_columns(table, [])
    if any(usual_spelling(column.name) in TABLE_1 for column in values):
        return False
    stems = Counter(stem(column) for column in values)
    beside = [c for c in values if stems[stem(c)] == 1 and not names_a_summary(c.name)]
    family = [column for column in run_columns(values) if stems[stem(column)] > 1]
    return len({*map(stem, family)}) == 1 and _RUNS_FOR_EACH_OTHER * len(beside) < len(family)


def wide_side(table: Table, *, observed: bool) -> Side:
    """A wide table's `observed` column, or else its runs."""
    notes = list(table.notes)
    observation = table.find(*OBSERVED_NAMES)
    if observed:
        columns = [table.require(*OBSERVED_NAMES)]
    else:
        numeric = [column for column in _value_columns(table, notes) if column is not observation]
        columns = run_columns(numeric)
        if others := [column.header for column in numeric if column not in columns]:
            notes.append(f"{table.path.name}: left out {listed(others)}, as these are not runs.")
        if not columns:
            raise InputError(f"{table.path}: no columns of simulated runs")
    times = table.time_column().times()
    rows = _in_time_order(table, times, np.arange(len(table)))
    values, unit = _in_one_unit(columns)
    metric = StoredMetric.holding(values[:, rows], unit)
    return Side(
        table.path,
        times.seconds[rows],
        times.unit,
        n_runs=len(columns),
        metrics={usual_spelling(table.path.stem): metric},
        epoch=times.epoch,
        from_dates=times.epoch is not None,
        named_after_file=True,
        notes=[*notes, *times.notes],
    )


def long_runs(table: Table, notes: list[str]) -> list[Run]:
    """The runs of a table with a column for each metric. Without a `run` column it has one."""
    times = table.time_column().times()
    notes.extend([*table.notes, *times.notes])
    metrics = _metrics(table, notes)
    runs = []
    for label, unsorted in _rows_by_run(table).items():
        rows = _in_time_order(table, times, unsorted)
        own = {name: (values[rows], unit) for name, (values, unit) in metrics.items()}
        runs.append(Run(label, replace(times, seconds=times.seconds[rows]), own))
    return runs


def folder_runs(
    folder: Path, options: TableOptions, skip: Path | None, notes: list[str]
) -> list[Run]:
    """A run for each table in the folder, but for `skip`, the other side of the comparison."""
    # Names that start with . or ~$ are the leavings of file managers and of Excel.
    paths = [
        path
        for path in folder.iterdir()
        if path.suffix.lower() in _TABLE_SUFFIXES and not path.name.startswith((".", "~$"))
    ]
    check_limit(folder, len(paths), _MAX_FILES, "files")
    runs, cells = [], 0
    for path in sorted(paths, key=lambda path: _natural_order(path.name)):
        if skip is not None and path.samefile(skip):
            notes.append(f"{path.name} is the other side of the comparison, and is not a run.")
            continue
        table = read_table(path, options)
        cells += len(table) * len(table.columns)
        check_limit(folder, cells, MAX_CELLS, "cells")
        run, *others = long_runs(table, notes)
        if others:
            raise InputError(f"{path}: a table in a folder must hold one run, but this has several")
        runs.append(replace(run, label=path.name))
    if not runs:
        raise InputError(f"{folder}: no tables ({', '.join(_TABLE_SUFFIXES)}) in this folder")
    return runs


def _in_one_unit(columns: list[Column]) -> tuple[np.ndarray, str | None]:
    """A row for each column, in the first unit that any of them states."""
    units = [column.unit or split_unit_suffix(column.name)[1] for column in columns]
    if not all(units):  # run_m, between run_l and run_n, is not in metres
        units = [column.unit for column in columns]
    target = next(filter(None, units), None)
    rows = [column.measured() for column in columns]
    for index, unit in enumerate(units):
        if unit and target and unit != target:
            rows[index] = columns[index].in_units(target)
    return np.array(rows), target


def _natural_order(label: str) -> str:
    """run2 before run10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), label)


def _value_columns(table: Table, notes: list[str]) -> list[Column]:
    """The numeric columns that say neither when nor in which run."""
    times, run = table.time_headers(), table.find(*RUN_NAMES)
    columns, left_out = [], []
    for column in table.columns:
        if column.header in times or column is run:
            continue
        another_time = is_time_name(column.name) and not column.answers_to("t")
        if column.is_numeric and not another_time:
            columns.append(column)
        else:
            left_out.append(column.header)
    if left_out:
        notes.append(f"Columns that are text, times or empty were left out: {listed(left_out)}.")
    return columns


def _metrics(table: Table, notes: list[str]) -> dict[str, tuple[np.ndarray, str | None]]:
    metrics = {}
    for column in _value_columns(table, notes):
        name = usual_spelling(column.name)
        if name in metrics:
            raise InputError(f"{column.place}: a second column for the metric {name!r}")
        metrics[name] = column.measured(), column.unit
    if not metrics:
        raise InputError(f"{table.path}: no column of numbers besides the times")
    return metrics


def _rows_by_run(table: Table) -> dict[str, np.ndarray]:
    column = table.find(*RUN_NAMES)
    if column is None:
        return {table.path.name: np.arange(len(table))}
    column.refuse(column.cells.empty(), "is empty, but every row needs a run")
    labels = column.text()
    # 1, 01 and 1.0 are one run.
    runs = {label: re.sub(r"^0*(\d+)([.,]0*)?$", r"\1", name_key(label)) for label in set(labels)}
    rows: dict[str, list[int]] = {run: [] for run in sorted(runs.values(), key=_natural_order)}
    for row, label in enumerate(labels):
        rows[runs[label]].append(row)
    return {run: np.array(own) for run, own in rows.items()}


def _in_time_order(table: Table, times: Times, rows: np.ndarray) -> np.ndarray:
    rows = rows[np.argsort(times.seconds[rows], kind="stable")]
    repeats = np.flatnonzero(np.diff(times.seconds[rows]) == 0)
    if repeats.size:
        first, second = rows[repeats[0] : repeats[0] + 2]
        raise InputError(
            f"{table.path}, line {table.lines[second]}: the time"
            f" {table.time_column().cells[second]!r} repeats line {table.lines[first]};"
            " remove one, or tell runs apart with a 'run' column"
        )
    return rows
