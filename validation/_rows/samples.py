"""The rows under comparison, and the conditions into which their factors sort them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from validation._errors import InputError

LIVE_LABELS = ("live",)
SIM_LABELS = ("sim", "simulated", "simulation")
_MOST_LEVELS = 500
_LARGEST_VALUE = 1e60  # fourth powers must stay finite
_MATCHED_SHARE = 0.8


@dataclass(frozen=True, eq=False)
class Samples:
    """One entry for each row. A factor holds numbers or text."""

    values: np.ndarray
    live: np.ndarray
    factors: dict[str, np.ndarray]
    time: np.ndarray | None = None
    run: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: np.ndarray) -> "Samples":
        return Samples(
            self.values[rows],
            self.live[rows],
            {name: levels[rows] for name, levels in self.factors.items()},
            None if self.time is None else self.time[rows],
            None if self.run is None else self.run[rows],
        )

    @property
    def sides(self) -> tuple[np.ndarray, np.ndarray]:
        """The live values and the simulated ones."""
        return self.values[self.live], self.values[~self.live]

    @cached_property
    def condition(self) -> np.ndarray:
        return group_numbers(np.zeros(len(self)), *self.factors.values())

    @cached_property
    def matched(self) -> bool:
        """Whether every live row has simulated rows in just its condition."""
        return bool(self.shares(self.condition)[self.live].all())

    @cached_property
    def live_conditions(self) -> np.ndarray:
        """One live row for each condition that has any."""
        rows = np.flatnonzero(self.live)
        return rows[np.unique(self.condition[rows], return_index=True)[1]]

    def shares(self, groups: np.ndarray) -> np.ndarray:
        """For each row, whether both sources occur in its group."""
        return np.isin(groups, np.intersect1d(groups[self.live], groups[~self.live]))

    def describe(self, row: int) -> str:
        return ", ".join(
            f"{name} = {levels[row]:{'g' if is_numeric(levels) else ''}}"
            for name, levels in self.factors.items()
        )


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
    return ~np.isin(_folded(source), LIVE_LABELS + SIM_LABELS)


def gather(
    response: ArrayLike,
    source: ArrayLike,
    factors: Mapping[str, ArrayLike],
    time: ArrayLike | None = None,
    run: ArrayLike | None = None,
) -> Samples:
    """Check a caller's columns."""
    samples = Samples(
        _numbers(response, "response"),
        np.isin(_folded(source), LIVE_LABELS),
        {str(name): _levels(levels) for name, levels in factors.items()},
        None if time is None else _numbers(time, "time"),
        None if run is None else _levels(run),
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
        raise InputError(f"source[{row}] is {str(_folded(source)[row])!r}, neither live nor sim")
    return samples


def complete_rows(samples: Samples, notes: list[str]) -> Samples:
    missing = np.isnan(samples.values)
    for column in (*samples.factors.values(), samples.time):
        if column is not None:
            missing |= np.isnan(column) if is_numeric(column) else column == ""
    return _without(samples, missing, "a value is missing", notes)


def comparable_rows(samples: Samples, notes: list[str]) -> Samples:
    """The rows that the other source can be held against, and the factors that vary in them."""
    shared = samples.shares(samples.condition)
    if shared[samples.live].mean() < _MATCHED_SHARE:
        # A model can bridge gaps between numbers, but not between named levels.
        shared = np.ones(len(samples), bool)
        for levels in samples.factors.values():
            shared &= is_numeric(levels) or samples.shares(levels)
    if not shared.all():
        rest = _without(samples, ~shared, "the other source lacks their condition", notes)
        return comparable_rows(rest, notes)
    varying = {}
    for name, levels in samples.factors.items():
        count = len(np.unique(levels))
        if count == 1:
            notes.append(f"The factor {name!r} does not vary, and was left out.")
        elif count > _MOST_LEVELS and not is_numeric(levels):
            raise InputError(f"the factor {name!r} has {count} levels; the limit is {_MOST_LEVELS}")
        else:
            varying[name] = levels
    return replace(samples, factors=varying)


def _without(samples: Samples, dropped: np.ndarray, cause: str, notes: list[str]) -> Samples:
    for name, side in (("live", samples.live), ("simulated", ~samples.live)):
        if not side.any():
            raise InputError(f"there are no {name} rows")
        if dropped[side].all():
            raise InputError(f"none of the {name} rows can be used: {cause}")
        if count := dropped[side].sum():
            notes.append(f"Left out {count} of the {side.sum()} {name} rows: {cause}.")
    return samples[~dropped]


def _folded(labels: ArrayLike) -> np.ndarray:
    return np.char.lower(np.char.strip(np.asarray(labels, str)))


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
