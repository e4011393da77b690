"""While a function is traced, the arrays that it makes must be able to hold traced values.

`np.zeros` and its like take no traced argument, so NumPy cannot know. The modules that hold the
traced code therefore see a stand-in for NumPy, and for the few built-ins that need a plain number.
"""

import builtins
import contextlib
import functools
import math
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from radar_sim._compile.arrays import TracedArray, holds_traced, wrapped
from radar_sim._compile.traced import Graph, Traced, as_number
from radar_sim._compile.ufuncs import LIBRARY, UFUNCS
from radar_sim._errors import is_library

_LOCK = threading.RLock()
_STATE = threading.local()
_PACKAGE = __name__.partition(".")[0]
_FROM_MATH = {own: name for name, own in LIBRARY.items()} | {"pow": "power"}


class _IsFloat(type):
    def __instancecheck__(cls, value: object) -> bool:
        return isinstance(value, builtins.float | Traced)


class _Float(builtins.float, metaclass=_IsFloat):
    dtype = np.dtype(builtins.float)

    def __new__(cls, value: Any = 0.0) -> Any:
        return as_number(np.ravel(value).item()) if holds_traced(value) else builtins.float(value)


def _extreme(plain: Callable[..., Any], ufunc: np.ufunc) -> Callable[..., Any]:
    def extreme(*values: Any, **options: Any) -> Any:
        items = list(values[0]) if len(values) == 1 else values
        is_traced = not options and holds_traced(items)
        return functools.reduce(ufunc, items) if is_traced else plain(items, **options)

    return extreme


_BUILT_INS = {"float": _Float, "max": _extreme(max, np.maximum), "min": _extreme(min, np.minimum)}


@functools.cache
def _stand_in(function: Any) -> Any:
    def call(*arguments: Any, **options: Any) -> Any:
        if not getattr(_STATE, "is_tracing", False):  # another thread
            return function(*arguments, **options)
        if function.__module__ == "math":
            ufunc = getattr(np, _FROM_MATH.get(function.__name__, function.__name__))
            return (ufunc if holds_traced(arguments) else function)(*arguments)
        if holds_traced(arguments):
            floats = builtins.float, _Float, np.float64
            options = {k: v for k, v in options.items() if k != "dtype" or v not in floats}
            arguments = tuple(a for a in arguments if not any(a is kind for kind in floats))
            if function is np.full:
                options["dtype"] = object
        if function in (np.zeros_like, np.ones_like, np.empty_like, np.full_like):
            fill = {np.ones_like: 1.0}.get(function, arguments[1] if arguments[1:] else 0.0)
            return wrapped(np.full(np.shape(arguments[0]), fill, object))
        return wrapped(function(*arguments, **options))

    return call


def _needs_stand_in(value: object) -> bool:
    if isinstance(value, type | np.ufunc) or not callable(value):
        return False
    module, name = getattr(value, "__module__", None), getattr(value, "__name__", "")
    return module == "numpy" or (module == "math" and _FROM_MATH.get(name, name) in UFUNCS)


class _Module:
    def __init__(self, module: Any) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._module, name)
        return _stand_in(value) if _needs_stand_in(value) else value


def _namespaces(owners: Iterable[object]) -> list[dict[str, Any]]:
    """Of the simulator's formulas, of the user's own modules, and of these objects' methods."""
    found = [
        vars(module)
        for name, module in list(sys.modules.items())
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
        and (name.startswith(f"{_PACKAGE}.") or not is_library(file))
        and (not name.startswith(__package__) or name.endswith(".algebra"))
    ]
    for owner in owners:
        methods = [owner, *(m for kind in type(owner).__mro__ for m in vars(kind).values())]
        found += [method.__globals__ for method in methods if hasattr(method, "__globals__")]
    return list({id(space): space for space in found if _is_users_or_ours(space)}.values())


def _is_users_or_ours(namespace: dict[str, Any]) -> bool:
    return namespace.get("__name__") not in sys.stdlib_module_names


@contextlib.contextmanager
def tracing(*owners: object) -> Iterator[Graph]:
    """`owners` are the functions and objects whose code will run."""
    with _LOCK, contextlib.ExitStack() as undo, np.errstate(all="ignore"):
        for namespace in _namespaces(owners):
            for name, value in list(namespace.items()):
                if value is np or value is math or _needs_stand_in(value):
                    undo.callback(namespace.__setitem__, name, value)
                    is_module = value is np or value is math
                    namespace[name] = _Module(value) if is_module else _stand_in(value)
            if not str(namespace.get("__name__")).startswith(_PACKAGE):
                for name in _BUILT_INS.keys() - namespace.keys():
                    undo.callback(namespace.pop, name)
                    namespace[name] = _BUILT_INS[name]
        undo.callback(setattr, _STATE, "is_tracing", False)
        _STATE.is_tracing = True
        yield Graph(np.empty(0, object).view(TracedArray))
