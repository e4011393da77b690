"""Stacking separate runs into one side."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from validation._errors import InputError
from validation._inputs.grids import merge_grids, seconds_between
from validation._inputs.side import Side, StoredMetric
from validation.tables import Times
from validation.tables._names import name_key
from validation.tables._table import listed
from validation.tables._units import convert


@dataclass(frozen=True)
class Run:
    """One run's samples in time order. `metrics` maps each name to its values and unit."""

    label: str
    times: Times
    metrics: dict[str, tuple[np.ndarray, str | None]]


def stack_runs(path: Path, runs: list[Run], notes: list[str]) -> Side:
    """Runs on one grid. A time at which a run has no row is a missing sample."""
    first = runs[0]
    grids = {run.label: _seconds_like(path, run, first) for run in runs}
    time, places = merge_grids(path, grids)
    if absent := len(runs) * len(time) - sum(map(len, places)):
        notes = [*notes, f"{path.name}: {absent} rows that some runs lack were taken as missing."]
    stacks = {name: np.full((len(runs), len(time)), np.nan) for name in first.metrics}
    for index, run in enumerate(runs):
        for name, values in _values_like(path, run, first).items():
            stacks[name][index, places[index]] = values
    return Side(
        path,
        time,
        first.times.unit,
        n_runs=len(runs),
        metrics={
            name: StoredMetric.holding(stacks[name], first.metrics[name][1]) for name in stacks
        },
        epoch=first.times.epoch,
        from_dates=first.times.epoch is not None,
        notes=notes,
    )


def _seconds_like(path: Path, run: Run, first: Run) -> np.ndarray:
    """A run's times, counted from the first run's zero."""
    own, wanted = run.times, first.times
    if (own.epoch is None) != (wanted.epoch is None) or own.unit != wanted.unit:
        raise InputError(f"{path}: {run.label!r} and {first.label!r} give time in different ways")
    if own.epoch is None or wanted.epoch is None:
        return own.seconds
    return own.seconds + seconds_between(wanted.epoch, own.epoch)


def _values_like(path: Path, run: Run, first: Run) -> dict[str, np.ndarray]:
    """A run's metrics, under the first run's names and in its units."""
    spellings = {name_key(name): name for name in first.metrics}
    values = {}
    for written, (series, unit) in run.metrics.items():
        name = written if written in first.metrics else spellings.get(name_key(written), written)
        target = first.metrics[name][1] if name in first.metrics else None
        place = f"{path}, {run.label!r}, metric {written!r}"
        values[name] = convert(series, unit, target, place) if unit and target else series
    if odd := sorted(values.keys() ^ first.metrics.keys()):
        raise InputError(
            f"{path}: only one of {first.label!r} and {run.label!r} has numbers for {listed(odd)}"
        )
    return values
