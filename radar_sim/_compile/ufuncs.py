"""NumPy's elementwise functions, on one traced value or constant at a time."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from radar_sim._compile import traced as t

# NumPy's name -> that of LLVM's intrinsic, or of the C library's function.
INTRINSICS = {
    **{name: name for name in ("sqrt", "exp", "exp2", "log", "log2", "log10", "sin", "cos")},
    **{name: name for name in ("floor", "ceil", "trunc", "rint", "fabs", "copysign")},
    "absolute": "fabs",
}
LIBRARY = {
    **{name: name for name in ("tan", "sinh", "cosh", "tanh", "hypot", "log1p", "expm1", "cbrt")},
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "cosh", "tanh")},
}
_RELATIONS = {
    "less": ("olt", operator.lt),
    "less_equal": ("ole", operator.le),
    "greater": ("ogt", operator.gt),
    "greater_equal": ("oge", operator.ge),
    "equal": ("oeq", operator.eq),
    "not_equal": ("une", operator.ne),
}
_less, _greater = (partial(t.compare, *_RELATIONS[name]) for name in ("less", "greater"))


def _is_nan(value: Any) -> Any:
    return t.compare(*_RELATIONS["not_equal"], value, value)


def _is_finite(value: Any) -> Any:
    return _less(t.apply("fabs", np.fabs, value), math.inf)


def _extreme(beats: Callable[[Any, Any], Any], keeps_nan: bool, left: Any, right: Any) -> Any:
    return t.select(
        t.either(beats(left, right), _is_nan(left if keeps_nan else right)), left, right
    )


def _sign(value: Any) -> Any:
    return t.select(_greater(value, 0.0), 1.0, t.select(_less(value, 0.0), -1.0, value))


def _differ(left: Any, right: Any) -> Any:
    return t.select(left, t.opposite(right), t.as_mask(right))


_maximum, _minimum = partial(_extreme, _greater, True), partial(_extreme, _less, True)
UFUNCS: dict[str, Callable[..., Any]] = {
    **{name: partial(t.apply, own, getattr(np, name)) for name, own in INTRINSICS.items()},
    **{name: partial(t.apply, own, getattr(np, name)) for name, own in LIBRARY.items()},
    **{name: partial(t.compare, *relation) for name, relation in _RELATIONS.items()},
    **dict.fromkeys(("logical_and", "bitwise_and"), t.both),
    **dict.fromkeys(("logical_or", "bitwise_or"), t.either),
    **dict.fromkeys(("logical_xor", "bitwise_xor"), _differ),
    **dict.fromkeys(("logical_not", "invert"), t.opposite),
    **dict.fromkeys(("power", "float_power"), t.power),
    **dict.fromkeys(("positive", "conjugate"), t.as_number),
    **dict.fromkeys(("radians", "deg2rad"), partial(t.multiply, math.pi / 180)),
    **dict.fromkeys(("degrees", "rad2deg"), partial(t.multiply, 180 / math.pi)),
    "add": t.add,
    "subtract": t.subtract,
    "multiply": t.multiply,
    "divide": t.divide,
    "negative": t.negative,
    "remainder": t.remainder,
    "floor_divide": t.floor_divide,
    "fmod": partial(t.apply, "frem", np.fmod),
    "square": lambda value: t.multiply(value, value),
    "reciprocal": partial(t.divide, 1.0),
    "sign": _sign,
    "maximum": _maximum,
    "minimum": _minimum,
    "fmax": partial(_extreme, _greater, False),
    "fmin": partial(_extreme, _less, False),
    "clip": lambda value, low, high: _minimum(_maximum(value, low), high),
    "isnan": _is_nan,
    "isfinite": _is_finite,
    "isinf": lambda value: t.opposite(t.either(_is_finite(value), _is_nan(value))),
}
