"""The scope that the user states, and each row's place in it."""

import math
from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

import numpy as np

from validation._errors import InputError
from validation._level.exclusions import Exclusion, open_bounds
from validation._rows.samples import Samples, is_numeric
from validation.design._factors import Factor
from validation.tables._table import listed

Extent = Collection[Any]
"""(low, high), (low, high, "log"), or a set of levels."""
_ROUNDING = 1e-6  # of a factor's range


@dataclass(frozen=True, eq=False)
class Places:
    """`cube` is (row, continuous factor), from 0 to 1 inside the scope.

    `levels` is (row, categorical factor): the level's number, or −1 outside the scope.
    """

    cube: np.ndarray
    levels: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> "Places":
        return Places(self.cube[rows], self.levels[rows])

    @property
    def inside(self) -> np.ndarray:
        within = np.abs(self.cube - 0.5) <= 0.5 + _ROUNDING
        return within.all(axis=1) & (self.levels >= 0).all(axis=1)

    def cells(self) -> dict[tuple[int, ...], np.ndarray]:
        """The rows in each combination of levels that has any."""
        members: dict[tuple[int, ...], list[int]] = {}
        for row, levels in enumerate(self.levels.tolist()):
            members.setdefault(tuple(levels), []).append(row)
        return {cell: np.array(members[cell]) for cell in sorted(members)}


@dataclass(frozen=True)
class Scope:
    factors: list[Factor]
    exclusions: Sequence[Exclusion] = ()

    @property
    def continuous(self) -> list[Factor]:
        return [factor for factor in self.factors if not factor.levels]

    @property
    def categorical(self) -> list[Factor]:
        return [factor for factor in self.factors if factor.levels]

    def allows(self, cube: np.ndarray, levels: np.ndarray) -> np.ndarray:
        """Marks the points that no exclusion holds. `levels` is for each point, or for all."""
        allowed = np.ones(len(cube), bool)
        for exclusion in self.exclusions:
            allowed &= ~exclusion.holds(cube, levels)
        return allowed

    def locate(self, samples: Samples) -> Places:
        def columns(factors: list[Factor]) -> np.ndarray:
            placed = [_coordinates(factor, samples.factors[factor.name]) for factor in factors]
            return np.reshape(placed, (len(factors), len(samples))).T

        return Places(columns(self.continuous), columns(self.categorical).astype(int))

    def describe(self) -> dict[str, str]:
        return {factor.name: _describe(factor) for factor in self.factors}

    def describe_cell(self, cell: tuple[int, ...]) -> str:
        pairs = zip(self.categorical, cell, strict=True)
        return ", ".join(f"{factor.name} = {spelled(factor.levels[i])}" for factor, i in pairs)


def spelled(level: object) -> str:
    return f"{level:g}" if isinstance(level, float) else str(level)


def scope_of(samples: Samples, stated: Mapping[str, Extent], caveats: list[str]) -> Scope:
    """The stated scope, with the model's own extent for any factor that it leaves out."""
    if unknown := [name for name in stated if name not in samples.factors]:
        raise InputError(f"the scope names {listed(unknown)}, which is not among the factors")
    if not samples.factors:
        caveats.append(
            "No factors were named, so all rows were taken to share one condition, and the level"
            " holds for that alone. If their conditions differ, it means nothing: state the scope."
        )
    elif unstated := [name for name in samples.factors if name not in stated]:
        caveats.append(
            f"No scope was stated for {listed(unstated)}, so the extent of the model's rows stands"
            " in for it. The level says nothing of any use beyond that."
        )
    return Scope(
        [
            _factor(
                name,
                stated[name] if name in stated else _extent(rows[~samples.live]),
                rows,
                f"the scope of {name!r}",
            )
            for name, rows in samples.factors.items()
        ]
    )


def without(scope: Scope, samples: Samples, excluded: Sequence[Mapping[str, Extent]]) -> Scope:
    """The scope less some combinations, each stated as a scope is."""
    if isinstance(excluded, Mapping | str) or not all(
        isinstance(combination, Mapping) and combination for combination in excluded
    ):
        raise InputError("exclude must be a list of combinations, each of factors and extents")
    return Scope(scope.factors, [_exclusion(scope, samples, stated) for stated in excluded])


def _exclusion(scope: Scope, samples: Samples, stated: Mapping[str, Extent]) -> Exclusion:
    factors = {factor.name: factor for factor in scope.factors}
    if unknown := [name for name in stated if name not in factors]:
        raise InputError(f"an exclusion names {listed(unknown)}, which is not among the factors")
    bounds, levels, texts = {}, {}, []
    for name, extent in stated.items():
        factor, place = factors[name], f"the exclusion of {name!r}"
        part = _factor(name, extent, samples.factors[name], place)
        texts.append(f"{name} = {_describe(part)}")
        if factor.levels:
            held = _coordinates(part, np.array(factor.levels))
            numbers = np.flatnonzero(held >= 0 if part.levels else np.abs(held - 0.5) <= 0.5)
            missed = not len(numbers) or len(numbers) < len(part.levels)
            levels[scope.categorical.index(factor)] = numbers.tolist()
        elif part.levels:
            raise InputError(f"{place} must be a range, as its scope is")
        else:
            ends = np.clip([part.low, part.high], factor.low, factor.high)
            low, high = _coordinates(factor, ends).tolist()
            missed = low == high
            bounds[scope.continuous.index(factor)] = open_bounds(low, high, _ROUNDING)
        if missed:
            raise InputError(f"{place} is not within its scope, {_describe(factor)}")
    return Exclusion(" and ".join(texts), bounds, levels)


def _describe(factor: Factor) -> str:
    if factor.levels:
        return ", ".join(map(spelled, factor.levels))
    return f"{factor.low:g} to {factor.high:g}" + (", logarithmic" if factor.log else "")


def _extent(column: np.ndarray) -> Extent:
    if is_numeric(column) and np.ptp(column) > 0:
        return column.min(), column.max()
    return set(column.tolist())


def _factor(name: str, extent: Extent, column: np.ndarray, place: str) -> Factor:
    if isinstance(extent, str) or not isinstance(extent, Collection) or not len(extent):
        raise InputError(f"{place} must be a range or a set of levels, not {extent!r}")
    if isinstance(extent, Set):
        if is_numeric(column):
            return Factor(name, levels=tuple(sorted({_number(level, place) for level in extent})))
        spellings = {level.casefold(): level for level in sorted(map(str, extent))}
        return Factor(name, levels=tuple(spellings.values()))
    if not is_numeric(column):
        raise InputError(f"{place} is a range, but the factor holds text; give a set of levels")
    ends = list(extent)
    if len(ends) < 2 or ends[2:] not in ([], ["log"]):
        raise InputError(f"{place} must be a low end, a high end and optionally 'log'")
    low, high, log = _number(ends[0], place), _number(ends[1], place), len(ends) == 3
    if low >= high:
        raise InputError(f"{place} must run from low to high, not from {low:g} to {high:g}")
    if log and low <= 0:
        raise InputError(f"{place} is logarithmic, so it must start above 0, not at {low:g}")
    return Factor(name, low, high, log)


def _number(given: Any, place: str) -> float:
    try:
        number = float(given)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{place} holds {given!r}, which is not a finite number")
    return number


def _coordinates(factor: Factor, column: np.ndarray) -> np.ndarray:
    if factor.levels:
        numbers = {_key(level): number for number, level in enumerate(factor.levels)}
        return np.array([numbers.get(_key(level), -1) for level in column.tolist()])
    if factor.log:
        ratio = np.where(column > 0, column / factor.low, np.nan)
        return np.log(ratio) / np.log(factor.high / factor.low)
    return (column - factor.low) / (factor.high - factor.low)


def _key(level: object) -> object:
    return level.casefold() if isinstance(level, str) else level
