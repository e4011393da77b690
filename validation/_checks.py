"""The one way in which an argument is checked."""

import math
import numbers
import operator
import typing

from validation._errors import InputError

_BOUNDS = {
    "above": operator.gt,
    "at_least": operator.ge,
    "below": operator.lt,
    "at_most": operator.le,
}


def check(name: str, value: typing.Any, kind: object, **bounds: float) -> None:
    """`kind` is float, int or a Literal, or one of them `| None`. A number must be finite."""
    options = typing.get_args(kind)
    if type(None) in options:
        if value is not None:
            check(name, value, options[0], **bounds)
        return
    if options:
        is_met, wanted = value in options, f"{', '.join(options[:-1])} or {options[-1]}"
    else:
        is_met = _is_number(value, kind) and all(_BOUNDS[b](value, x) for b, x in bounds.items())
        limits = " and ".join(f"{bound.replace('_', ' ')} {x:g}" for bound, x in bounds.items())
        wanted = f"a {'whole' if kind is int else 'finite'} number {limits}".strip()
    if not is_met:
        raise InputError(f"{name} must be {wanted}, not {value!r}")


def _is_number(value: object, kind: object) -> bool:
    if isinstance(value, numbers.Integral):
        return not isinstance(value, bool)
    return kind is float and isinstance(value, numbers.Real) and math.isfinite(value)


def check_alpha(alpha: object) -> None:
    check("alpha", alpha, float, above=0, below=1)
