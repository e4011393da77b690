"""A filter's three programs: to start, to predict and to update. Each is traced once."""

import copy
import dataclasses
import itertools
import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._compile.program import own, program, shared
from radar_sim.models import TrackingModel
from radar_sim.tracking import _steps as steps
from radar_sim.tracking._rows import UPPER, from_upper


class Programs(NamedTuple):
    start: Array
    predict: Array
    update: Array
    state_size: int


def numbers_of(filter: Any) -> dict[str, Array]:
    """The settings that can change without another compilation."""
    fields = dataclasses.fields(filter) if dataclasses.is_dataclass(filter) else ()
    declared = {field.name for field in fields if field.type in (float, "float")}
    numbers = {}
    for name, value in getattr(filter, "__dict__", {}).items():
        items = value if isinstance(value, tuple | list) and value else [value]
        is_float = all(isinstance(item, float) for item in items)
        is_array = isinstance(value, np.ndarray) and value.dtype == float and value.size
        if is_float or is_array or (name in declared and type(value) is int):
            numbers[name] = np.array(value, float)
    return numbers


def key_of(filter: Any, model: TrackingModel, numbers: dict[str, Array]) -> tuple[Any, ...]:
    """All that the programs were traced from, as far as it can be seen."""
    names = [*getattr(filter, "__dict__", ()), *getattr(filter, "__slots__", ())]
    settings = [(n, numbers[n].shape if n in numbers else repr(getattr(filter, n))) for n in names]
    named = (pair for kind in type(filter).__mro__[:-1] for pair in vars(kind).items())
    members = [item for name, item in named if name != "__slotnames__"]  # which copying adds
    methods = [member for member in members if hasattr(member, "__code__")]
    seen = [method.__globals__.get(name) for method in methods for name in method.__code__.co_names]
    seen += [cell.cell_contents for method in methods for cell in method.__closure__ or ()]
    values = [_fingerprint(value) for value in (*seen, *members)]
    models = model.measurement, model.motion, model._has_long_gaps
    return type(filter), tuple(settings), tuple(values), models


def _fingerprint(value: object) -> Hashable:
    if isinstance(value, np.ndarray):
        return value.tobytes()
    return value if isinstance(value, float | int | str) else getattr(value, "__code__", None)


def constants_of(model: TrackingModel, numbers: dict[str, Array]) -> Array:
    return np.concatenate([model._earth.ravel(), *(values.ravel() for values in numbers.values())])


class Tracer:
    """The state is one vector: the predicted position's variance, x, P, and what else is carried.

    `held` is what the start is given: that variance, the first plot's time, and that plot.
    """

    def __init__(self, filter: Any, model: TrackingModel, numbers: dict[str, Array]) -> None:
        self._filter, self._model, self._numbers = filter, model, numbers
        self._shapes: list[tuple[int, ...]] = []

    def programs(self) -> Programs:
        model, plot = self._model, own(2 * len(self._model.measurement.channels))
        constants = shared(len(constants_of(model, self._numbers)))
        owners = self._filter, model.measurement, model.motion
        fresh = program(
            self._fresh, own(2 + plot.shape[0]), plot, shared(2), constants, owners=owners
        )
        state = own(1 + sum(map(self._stored_size, range(len(self._shapes)))))
        return Programs(
            fresh,
            program(self._predict, state, shared(), constants, owners=owners),
            program(self._update, state, plot, constants, owners=owners),
            state.shape[0],
        )

    def _fresh(self, held: Array, plot: Array, clock: Array, constants: Array) -> tuple[Any, ...]:
        """The state and the track's row that a start would give, and whether the plot is usable."""
        filter, model = self._bound(constants)
        state = steps.started(filter, model, held[2:], plot, clock[0] - held[1])
        self._shapes = list(map(np.shape, state))
        stretched = steps.is_overstretched(
            clock[1], clock[0] - clock[1] - held[1], held[0], held[2:]
        )
        return self._packed(state), _row(state, np.nan), [steps.is_usable(model, plot), stretched]

    def _predict(self, packed: Array, dt: float, constants: Array) -> tuple[Any, ...]:
        return (self._packed(steps.predicted(*self._bound(constants), self._unpacked(packed), dt)),)

    def _update(self, packed: Array, plot: Array, constants: Array) -> tuple[Any, ...]:
        before = self._unpacked(packed)
        after, nis = steps.updated(*self._bound(constants), before, plot)
        missed = np.isnan(plot[: len(plot) // 2]).all()
        state = tuple(np.where(missed, *pair) for pair in zip(before, after, strict=True))
        row = _row(state, np.where(missed | np.isnan(before[0][0]), np.nan, nis))
        return self._packed(state, packed[0]), row

    def _bound(self, constants: Array) -> tuple[Any, TrackingModel]:
        filter, start = copy.copy(self._filter), 6
        for name, values in self._numbers.items():
            vars(filter)[name] = constants[start : start + values.size].reshape(values.shape)[()]
            start += values.size
        return filter, replace(self._model, _earth=constants[:6].reshape(2, 3))

    def _stored_size(self, part: int) -> int:
        shape = self._shapes[part]
        return shape[0] * (shape[0] + 1) // 2 if part == 1 else math.prod(shape)

    def _packed(self, state: steps.State, spread_m2: Any = None) -> Array:
        x, P, *carried = state
        spread_m2 = np.trace(P[:3, :3]) if spread_m2 is None else spread_m2
        return np.concatenate([[spread_m2], x, P[np.triu_indices(len(x))], *map(np.ravel, carried)])

    def _unpacked(self, packed: Array) -> steps.State:
        ends = list(itertools.accumulate(map(self._stored_size, range(len(self._shapes)))))
        x, upper, *carried = np.split(packed[1:], ends[:-1])
        shaped = (part.reshape(s)[()] for part, s in zip(carried, self._shapes[2:], strict=True))
        return x, from_upper(upper, len(x)), *shaped


def _row(state: steps.State, nis: Any) -> Array:
    return np.concatenate([state[0][:6], state[1][UPPER], [nis]])
