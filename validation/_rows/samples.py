"""The rows under comparison, and the conditions into which their factors sort them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from validation._errors import InputError

LIVE_LABELS = ("live",)
SIM_LABELS = ("sim", "simulated", "simulation", "model")
_LARGEST_VALUE = 1e60  # fourth powers must stay finite


@dataclass(frozen=True, eq=False)
class Samples:
    """One entry for each row. A factor holds numbers or text."""

    values: np.ndarray
    live: np.ndarray
    factors: dict[str, np.ndarray]
    time: np.ndarray | None = None
    run: np.ndarray | None = None
    second: np.ndarray | None = None
    """The other coordinate of a two-dimensional response."""

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: np.ndarray) -> "Samples":
        return Samples(
            self.values[rows],
            self.live[rows],
            {name: levels[rows] for name, levels in self.factors.items()},
            None if self.time is None else self.time[rows],
            None if self.run is None else self.run[rows],
            None if self.second is None else self.second[rows],
        )

    @property
    def sides(self) -> tuple[np.ndarray, np.ndarray]:
        """The live values and the simulated ones."""
        return self.values[self.live], self.values[~self.live]

    @cached_property
    def condition(self) -> np.ndarray:
        return group_numbers(np.zeros(len(self)), *self.factors.values())

    @cached_property
    def live_conditions(self) -> np.ndarray:
        """One live row for each condition that has any."""
        rows = np.flatnonzero(self.live)
        return rows[np.unique(self.condition[rows], return_index=True)[1]]

    @cached_property
    def unplaced(self) -> np.ndarray:
        """The rows that lack a factor's value."""
        return _lacking(self.factors.values(), len(self))

    @cached_property
    def incomplete(self) -> np.ndarray:
        """The rows that lack any value."""
        return self.unplaced | _lacking((self.values, self.time, self.second), len(self))

    def without_constant_factors(self, notes: list[str], kept: Collection[str] = ()) -> "Samples":
        varying = {}
        for name, levels in self.factors.items():
            if name in kept or (levels != levels[0]).any():
                varying[name] = levels
            else:
                notes.append(f"The factor {name!r} does not vary, and was left out.")
        return self if len(varying) == len(self.factors) else replace(self, factors=varying)

    @property
    def is_sorted_by_response(self) -> bool:
        """Or grouped by it, in each condition. That looks like a slow drift, but is none."""
        if self.time is not None:
            return False
        order = np.argsort(self.condition, kind="stable")
        steps = np.diff(self.values[order])[np.diff(self.condition[order]) == 0]
        if 2 * len(steps) < len(self):
            return False
        kinds = group_numbers(self.condition, self.values).max() - self.condition.max()
        is_grouped = np.count_nonzero(steps) == kinds <= len(steps) / 2 and not (steps % 1).any()
        return bool(is_grouped or (steps >= 0).all() or (steps <= 0).all())

    def shares(self, groups: np.ndarray) -> np.ndarray:
        """For each row, whether both sources occur in its group."""
        return np.isin(groups, np.intersect1d(groups[self.live], groups[~self.live]))

    def describe(self, rows: int | np.ndarray) -> str:
        """The condition of a row, or the extent of several."""
        parts = []
        for name, levels in self.factors.items():
            ends = np.unique(levels[rows])[[0, -1]]
            form = "{}" if not is_numeric(levels) else "{:.10g}" if ends[0] == ends[1] else "{:.5g}"
            parts.append(f"{name} = {' to '.join(dict.fromkeys(map(form.format, ends)))}")
        return ", ".join(parts)


def is_numeric(levels: np.ndarray) -> bool:
    return levels.dtype.kind == "f"


def group_numbers(*keys: np.ndarray) -> np.ndarray:
    """0, 1, 2, … for the distinct combinations of the keys, in sorted order."""
    groups = np.zeros(len(keys[0]), int)
    for key in keys:
        codes = np.unique(key, return_inverse=True)[1]
        groups = np.unique(groups * len(key) + codes, return_inverse=True)[1]
    return groups


def group_means(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """For each row, the mean of its group."""
    return np.bincount(groups, values)[groups] / np.bincount(groups)[groups]


def rows_by_group(groups: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)


def unknown_labels(source: ArrayLike) -> np.ndarray:
    return ~np.isin(source_names(source), LIVE_LABELS + SIM_LABELS)


def gather(
    response: ArrayLike,
    source: ArrayLike,
    factors: Mapping[str, ArrayLike],
    time: ArrayLike | None = None,
    run: ArrayLike | None = None,
    second: ArrayLike | None = None,
) -> Samples:
    """Check a caller's columns."""
    samples = Samples(
        _numbers(response, "response"),
        np.isin(source_names(source), LIVE_LABELS),
        {str(name): _levels(levels) for name, levels in factors.items()},
        None if time is None else _numbers(time, "time"),
        None if run is None else _levels(run),
        None if second is None else _numbers(second, "response"),
    )
    others = [("source", samples.live), ("time", samples.time), ("run", samples.run)]
    for name, column in [*others, *samples.factors.items()]:
        if column is not None and (column.ndim != 1 or column.shape != samples.values.shape):
            raise InputError(
                f"{name} has the shape {column.shape} and the response {samples.values.shape};"
                " give one value for each row"
            )
    if (unknown := unknown_labels(source)).any():
        row = unknown.argmax()
        raise InputError(
            f"source[{row}] is {str(source_names(source)[row])!r}, neither live nor sim"
        )
    return samples


def source_names(labels: ArrayLike) -> np.ndarray:
    return np.char.lower(np.char.strip(np.asarray(labels, str)))


def _lacking(columns: Iterable[np.ndarray | None], length: int) -> np.ndarray:
    missing = np.zeros(length, bool)
    for column in columns:
        if column is not None:
            missing |= np.isnan(column) if is_numeric(column) else column == ""
    return missing


def _numbers(column: ArrayLike, name: str) -> np.ndarray:
    try:
        values = np.asarray(column, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the {name} must hold numbers: {error}") from None
    if (huge := np.abs(values) > _LARGEST_VALUE).any():
        raise InputError(f"the {name} holds {values[huge][0]:g}, which is too large to analyse")
    return values


def _levels(column: ArrayLike) -> np.ndarray:
    levels = np.asarray(column)
    if levels.dtype.kind in "biuf":
        return _numbers(levels, "factor")
    text = levels.astype(str)
    missing = np.isin(text, ("nan", "<NA>")) | np.vectorize(lambda level: level is None, "?")(
        levels
    )
    return np.where(missing, "", text)
