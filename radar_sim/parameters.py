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

__all__ = ["Parameters", "check", "parameter", "suggestion"]

_LONGEST_LIST = 250  # characters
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
    """Declare a field of a `Parameters` dataclass, such as a tracker's setting.

    Args:
        default: Its value.
        meaning: For `--help`, with its unit.
        bounds: Any of above, at_least, below and at_most.

    Returns:
        The field.

    Example:
        >>> import dataclasses
        >>> from radar_sim.parameters import Parameters, parameter
        >>> @dataclasses.dataclass(frozen=True)
        ... class Gate(Parameters):
        ...     width_m: float = parameter(50.0, "The gate's width", above=0)
        >>> Gate().updated({"width_m": 80})
        Gate(width_m=80)
    """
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
    """Refuse a value that is of the wrong kind, or out of bounds.

    Args:
        name, value: The argument.
        kind: A type, a Literal, or one of them `| None`.
        bounds: As for `parameter`.

    Example:
        >>> from radar_sim.parameters import check
        >>> check("n_runs", 0, int, at_least=1)
        Traceback (most recent call last):
        radar_sim._errors.ScenarioError: n_runs must be at least 1, not 0
    """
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
    """Suggest the name that was meant.

    Args:
        mistyped: What was given.
        known: What could have been.

    Returns:
        The end of an error message, with the likeliest name or else all of them.

    Example:
        >>> from radar_sim.parameters import suggestion
        >>> suggestion("sede", ["seed", "alpha"])
        '; did you mean seed?'
    """
    names = {name.lower(): name for name in known}
    wanted = mistyped.lower()
    close = [
        name for name in names if name == wanted or name.endswith((f".{wanted}", f"_{wanted}"))
    ]
    close = close or difflib.get_close_matches(wanted, names, n=1)
    if close:
        return f"; did you mean {names[close[0]]}?"
    choices = ", ".join(names.values())
    if len(choices) > _LONGEST_LIST:
        choices = f"{len(names)} such as {choices[:_LONGEST_LIST].rpartition(', ')[0]}"
    return f"; choose from {choices}"
