"""Arrays of traced values, on which NumPy's functions write into the graph."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from radar_sim._compile import linalg
from radar_sim._compile.traced import Traced, UntraceableError, as_number, select
from radar_sim._compile.ufuncs import UFUNCS


class TracedArray(np.ndarray[Any, Any]):
    """Its elements are `Traced` values and constants."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        (target,) = options.pop("out", (None,))
        if options.pop("where", True) is not True:
            raise UntraceableError("a ufunc's where= cannot be compiled; use np.where")
        result = _evaluated(ufunc, method, list(map(_objects, inputs)), options)
        if target is None:
            return wrapped(result)
        if target.dtype != object and holds_traced(result):
            raise UntraceableError("this array was made outside the method, and cannot be changed")
        target.view(np.ndarray)[...] = result
        return target

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if not holds_traced([arguments, list(options.values())]) and function not in _IN_PLACE:
            numbers = {key: _numbers(value) for key, value in options.items()}
            return wrapped(function(*_numbers(arguments), **numbers))
        if function in _FUNCTIONS:
            return wrapped(_FUNCTIONS[function](*map(_traced_if_array, arguments), **options))
        if function.__module__.startswith(("numpy.linalg", "numpy.fft")) and function not in _PLAIN:
            raise UntraceableError(f"{function.__module__}.{function.__name__} cannot be compiled")
        plain = np.empty(0).__array_function__  # NumPy's own code, which calls back for each part
        return wrapped(plain(function, (np.ndarray,), arguments, options))

    def astype(self, dtype: Any, *arguments: Any, **options: Any) -> Any:
        if not holds_traced(self):
            return wrapped(_numbers(self).astype(dtype))
        if np.dtype(dtype) not in (np.float64, object):
            raise UntraceableError(f"only float64 can be compiled, not {np.dtype(dtype)}")
        return wrapped(np.frompyfunc(as_number, 1, 1)(_objects(self)))


def wrapped(value: Any) -> Any:
    """Arrays that may come to hold traced values get the type for it. Indices and masks do not."""
    if isinstance(value, tuple | list):
        parts = map(wrapped, value)
        return type(value)(*parts) if hasattr(value, "_fields") else type(value)(parts)
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "fO":
        return value
    if value.ndim == 0:
        return value.item()
    if value.size and all(isinstance(item, bool) for item in value.flat):
        return value.view(np.ndarray).astype(bool)
    return (value if value.dtype == object else value.astype(object)).view(TracedArray)


def holds_traced(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == object and any(isinstance(item, Traced) for item in value.flat)
    return (
        any(map(holds_traced, value)) if isinstance(value, tuple | list) else type(value) is Traced
    )


def _objects(value: Any) -> np.ndarray:
    """As a plain array, on which NumPy calls nothing back."""
    if isinstance(value, np.ndarray):
        return value.view(np.ndarray).astype(object, copy=False)
    return np.array(value, dtype=object)


def _numbers(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return type(value)(map(_numbers, value))
    return value.view(np.ndarray).astype(float) if isinstance(value, TracedArray) else value


def _traced_if_array(value: Any) -> Any:
    return wrapped(_objects(value)) if isinstance(value, np.ndarray | list | tuple) else value


def _evaluated(ufunc: np.ufunc, method: str, inputs: list[np.ndarray], options: Any) -> Any:
    if ufunc is np.matmul:
        return np.matmul(*inputs)
    if ufunc.__name__ not in UFUNCS or method not in ("__call__", "reduce", "outer", "accumulate"):
        if holds_traced(inputs):
            raise UntraceableError(f"np.{ufunc.__name__} cannot be compiled")
        return getattr(ufunc, method)(*(part.astype(float) for part in inputs), **options)
    scalar = UFUNCS[ufunc.__name__]
    if method == "reduce":
        return _reduced(ufunc, scalar, inputs[0], **options)
    axis = {"axis": options.get("axis", 0)} if method == "accumulate" else {}
    if axis and ufunc in (np.add, np.multiply):
        inputs = [np.frompyfunc(as_number, 1, 1)(inputs[0])]
    return getattr(np.frompyfunc(scalar, ufunc.nin, 1), method)(*inputs, **axis)


def _reduced(
    ufunc: np.ufunc,
    scalar: Callable[..., Any],
    values: np.ndarray,
    axis: Any = 0,
    keepdims: bool = False,
    initial: Any = None,
    dtype: Any = None,
) -> Any:
    axes = tuple(range(values.ndim)) if axis is None else tuple(np.atleast_1d(axis).tolist())
    kept = np.moveaxis(values, axes, range(len(axes)))
    result = np.empty(kept.shape[len(axes) :], object)
    start = initial if isinstance(initial, float | int | Traced) else ufunc.identity
    if ufunc in (np.add, np.multiply):
        start = as_number(start)  # so that truths are counted
    for index in np.ndindex(result.shape):
        items = list(kept[(..., *index)].flat)
        result[index] = functools.reduce(scalar, items if start is None else [start, *items])
    return np.expand_dims(result, axes) if keepdims else result


def _where(condition: Any, *choices: Any) -> Any:
    if len(choices) != 2:
        raise UntraceableError("np.where needs its two choices, to be compiled")
    return np.frompyfunc(select, 3, 1)(*map(_objects, (condition, *choices)))


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    low, high = (min if a_min is None else a_min), (max if a_max is None else a_max)
    raised = a if low is None else np.maximum(a, low)
    return raised if high is None else np.minimum(raised, high)


def _nan_to_num(x: Any, *, nan: float = 0.0) -> Any:
    largest = np.finfo(float).max
    return np.where(np.isnan(x), nan, _clip(x, -largest, largest))


_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.clip: _clip,
    np.nan_to_num: _nan_to_num,
    **linalg.FUNCTIONS,
}
_PLAIN = {np.linalg.multi_dot, np.linalg.matrix_power}
_IN_PLACE = {np.fill_diagonal, np.copyto, np.put, np.place, np.putmask}
