"""Joining a simulation and an observation: the same times, names and units."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from validation._errors import InputError
from validation._inputs import angles
from validation._inputs.grids import align
from validation._inputs.side import TABLE_1, Side, StoredMetric, Unread
from validation.tables._names import name_key, split_unit_suffix
from validation.tables._table import listed
from validation.tables._units import convert, same_unit


@dataclass(frozen=True, eq=False)
class AlignedInputs:
    """Series on one time grid: `simulated` is (run, time) and `observed` is (time,).

    A metric that only one side has stays in that side's mapping. `notes` has a sentence on
    anything that was done to the data, and `conditions` says where the data came from.
    """

    time: np.ndarray
    time_unit: str
    simulated: Mapping[str, np.ndarray]
    observed: Mapping[str, np.ndarray]
    units: dict[str, str]
    long_names: dict[str, str]
    notes: list[str]
    conditions: dict[str, str]
    geometry: dict[str, np.ndarray]


class _LazyMetrics(Mapping[str, np.ndarray]):
    """Loads a metric each time it is asked for, so that only one need be in memory."""

    def __init__(self, metrics: dict[str, StoredMetric]) -> None:
        self._metrics = metrics

    def __getitem__(self, name: str) -> Any:
        return self._metrics[name].unread or self._metrics[name].load()

    def __contains__(self, name: object) -> bool:
        return name in self._metrics

    def __iter__(self) -> Iterator[str]:
        return iter(self._metrics)

    def __len__(self) -> int:
        return len(self._metrics)


def compare(simulation: Side, observation: Side) -> AlignedInputs:
    _check_run_counts(simulation, observation)
    alignment = align(simulation, observation)
    notes = [*simulation.notes, *observation.notes, *alignment.notes]
    if observation.named_after_file:
        observation = _named_like(observation, simulation)
    elif simulation.named_after_file:
        simulation = _named_like(simulation, observation)
    observed = _in_the_simulations_terms(simulation, observation, notes)
    described = [*observed.items(), *simulation.metrics.items()]
    units = {name: metric.unit for name, metric in described if metric.unit}
    simulated = {n: _at(metric, alignment.simulated) for n, metric in simulation.metrics.items()}
    series = {name: _at(metric, alignment.observed).load()[0] for name, metric in observed.items()}
    for name in series:
        if name in TABLE_1 and name in simulated and simulated[name].unread:
            continue  # the simulator's errors do not wrap, and these are too many to load
        if name in simulated and angles.may_wrap(name, units.get(name)):
            curves = np.vstack([series[name], simulated[name].load()])
            if (turned := angles.unwrapped(curves, name, units.get(name))) is not None:
                series[name], simulated[name] = turned[0], StoredMetric.holding(turned[1:])
                notes.append(f"{name} is an angle that wraps, so whole turns were taken out of it.")
    return AlignedInputs(
        time=simulation.time[alignment.simulated],
        time_unit=simulation.time_unit or observation.time_unit,
        simulated=_LazyMetrics(simulated),
        observed=series,
        units=units,
        long_names={name: metric.long_name for name, metric in described if metric.long_name},
        notes=list(dict.fromkeys(notes)),
        conditions=_conditions("Simulation", simulation) | _conditions("Observation", observation),
        geometry={
            name: values[alignment.simulated] for name, values in simulation.geometry.items()
        },
    )


def _at(metric: StoredMetric, times: np.ndarray) -> StoredMetric:
    def chosen(values: np.ndarray) -> np.ndarray:
        return values if values.shape[1] == len(times) else values[:, times]

    if whole := metric.unread:
        unread = Unread((whole.shape[0], len(times)), lambda runs: chosen(whole[runs]))
        return replace(metric, load=lambda: unread[:], unread=unread)
    return replace(metric, load=lambda: chosen(metric.load()))


def _check_run_counts(simulation: Side, observation: Side) -> None:
    if observation.n_runs > 1:
        raise InputError(
            f"{observation.path}: an observation is one run, but this has {observation.n_runs};"
            " the simulation comes first, then the observation"
        )
    if simulation.n_runs < 2:
        raise InputError(f"{simulation.path}: a simulation needs at least 2 runs, but this has 1")


def _conditions(role: str, side: Side) -> dict[str, str]:
    stated = {"file": side.path.name or str(side.path), **side.conditions}
    return {f"{role} {label}": value for label, value in stated.items()}


def _named_like(wide: Side, other: Side) -> Side:
    """A wide table does not name its metric, so it takes the name of the other side's only one."""
    names = list(other.metrics)
    if len(names) > 1 and other.n_runs > 1 and not wide.metrics.keys() & names:
        # Columns that are the same in every run, such as a lead time, are only labels.
        names = [name for name in names if np.ptp(other.metrics[name].load(), axis=0).any()]
    if len(names) != 1:
        return wide
    return replace(wide, metrics=dict(zip(names, wide.metrics.values(), strict=True)))


def _stem_key(name: str) -> str:
    return name_key(split_unit_suffix(name)[0])


def _counterparts(simulated: list[str], observed: list[str]) -> dict[str, str]:
    """Observed name to simulated name: the same, else but for case, else but for a unit suffix."""
    pairs: dict[str, str] = {}
    keys: tuple[Callable[[str], str], ...] = (str, name_key, _stem_key)
    for key in keys:
        groups: dict[str, tuple[list[str], list[str]]] = {}
        taken = (set(pairs.values()), set(pairs))
        for side, names in enumerate((simulated, observed)):
            for name in set(names) - taken[side]:
                groups.setdefault(key(name), ([], []))[side].append(name)
        pairs |= {ours[0]: its[0] for its, ours in groups.values() if len(its) == len(ours) == 1}
    return pairs


def _in_the_simulations_terms(
    simulation: Side, observation: Side, notes: list[str]
) -> dict[str, StoredMetric]:
    """The observed metrics under the simulation's names, and in its units."""
    pairs = _counterparts(list(simulation.metrics), list(observation.metrics))
    metrics, assumed = {}, []
    for written, metric in observation.metrics.items():
        name = pairs.get(written, written)
        if written in pairs:
            unit = metric.unit or split_unit_suffix(written)[1]
            target = simulation.metrics[name].unit or split_unit_suffix(name)[1]
            if unit and target and not same_unit(unit, target):
                place = f"{observation.path}, metric {written!r}"
                metric = StoredMetric(partial(_converted, metric, unit, target, place), target)
                notes.append(f"The observed {name} was converted from {unit} to {target}.")
            elif bool(unit) != bool(target):
                assumed.append(name)
        metrics[name] = metric
    if assumed:
        notes.append(
            f"Only one side gives a unit for {listed(assumed)}; both were taken to use it."
        )
    return metrics


def _converted(metric: StoredMetric, unit: str, target: str, place: str) -> np.ndarray:
    written = metric.load()
    values = convert(written, unit, target, place)
    if (lost := np.isfinite(written) & ~np.isfinite(values)).any():
        raise InputError(f"{place}: {written[lost][0]:g} {unit} has no value in {target}")
    return values
