"""Parameters that are declared once, with type, default, meaning and range."""

import dataclasses
import difflib
import math
import numbers
import operator
import typing
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self

from radar_sim._errors import ScenarioError

_BOUNDS = {
    "above": operator.gt,
    "at_least": operator.ge,
    "below": operator.lt,
    "at_most": operator.le,
}
_KINDS: dict[type, tuple[type, str]] = {
    float: (numbers.Real, "a number"),
    int: (numbers.Integral, "a whole number"),
    bool: (bool, "true or false"),
    str: (str, "text"),
    list: (list, "a list, such as [1,2]"),
}


def parameter(default: Any, meaning: str, **bounds: float) -> Any:
    """A dataclass field. `bounds` are any of above, at_least, below and at_most."""
    return dataclasses.field(default=default, metadata={"meaning": meaning, "bounds": bounds})


class Parameters:
    """Base of the frozen dataclasses that check their own fields."""

    __dataclass_fields__: typing.ClassVar[dict[str, dataclasses.Field[Any]]]

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            bounds = field.metadata.get("bounds", {})
            check(field.name, getattr(self, field.name), field.type, **bounds)

    def updated(self, changes: Mapping[str, Any]) -> Self:
        """A copy with nested changes, such as `{"environment": {"v": {"sigma": 1e-3}}}`."""
        names = [field.name for field in dataclasses.fields(self)]
        values = {}
        for name, change in changes.items():
            if name not in names:
                raise ScenarioError(f"{name} is not a known key{suggestion(str(name), names)}")
            current = getattr(self, name)
            if isinstance(current, Parameters) and isinstance(change, Mapping):
                try:
                    change = current.updated(change)
                except ScenarioError as error:
                    raise ScenarioError(f"{name}.{error}") from None
            values[name] = change
        return dataclasses.replace(self, **values)


def check(name: str, value: Any, kind: Any, **bounds: float) -> None:
    """Refuse a value that is not of the annotated `kind`, or is out of bounds."""
    wanted = _unmet(value, kind, bounds)
    if wanted:
        raise ScenarioError(f"{name} must be {wanted}, not {value!r}")


def _unmet(value: Any, kind: Any, bounds: Mapping[str, float]) -> str | None:
    options = typing.get_args(kind)
    if type(None) in options:
        return None if value is None else _unmet(value, options[0], bounds)
    if typing.get_origin(kind) is Literal:
        return None if value in options else f"one of {', '.join(options)}"
    if typing.get_origin(kind):
        return _unmet(value, typing.get_origin(kind), bounds)
    accepted, description = _KINDS.get(
        kind,
        (kind, "a group of keys" if issubclass(kind, Parameters | dict) else f"a {kind.__name__}"),
    )
    if not isinstance(value, accepted) or (isinstance(value, bool) and kind is not bool):
        return description
    if kind is float and not math.isfinite(typing.cast(float, value)):
        return "finite"
    for relation, limit in bounds.items():
        if not _BOUNDS[relation](typing.cast(float, value), limit):
            return f"{relation.replace('_', ' ')} {limit:g}"
    return None


def suggestion(mistyped: str, known: Iterable[str]) -> str:
    """The end of an error message: the likeliest intended name, or else all of them."""
    names = {name.lower(): name for name in known}
    wanted = mistyped.lower()
    close = [
        name for name in names if name == wanted or name.endswith((f".{wanted}", f"_{wanted}"))
    ]
    close = close or difflib.get_close_matches(wanted, names, n=1)
    if close:
        return f"; did you mean {names[close[0]]}?"
    return f"; choose from {', '.join(names.values())}"
