"""A number that writes down what is done to it, and the graph that holds the record."""

import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

Operand = int | str
"""A node's number, or a constant in hexadecimal, which tells 0 from −0."""


class UntraceableError(TypeError):
    """The traced function needs a value that only the running program will have."""


class Graph:
    """Operations in order. One that is asked for twice is written down once."""

    def __init__(self, arrays: Any) -> None:
        """`arrays` is any array of traced values: NumPy's calls on a single one go to it."""
        self.arrays = arrays
        self.nodes: list[tuple[str, tuple[Operand, ...]]] = []
        self._known: dict[tuple[str, tuple[Operand, ...]], Traced] = {}

    def node(self, operation: str, *operands: Any, is_mask: bool = False) -> "Traced":
        key = operation, tuple(map(operand_of, operands))
        if key not in self._known:
            self._known[key] = Traced(self, len(self.nodes), is_mask)
            self.nodes.append(key)
        return self._known[key]


def operand_of(value: Any) -> Operand:
    return value.number if isinstance(value, Traced) else float(value).hex()


def _graph(*values: Any) -> Graph | None:
    return next((value.graph for value in values if isinstance(value, Traced)), None)


def as_number(value: Any) -> Any:
    if isinstance(value, Traced):
        return value.graph.node("select", value, 1.0, 0.0) if value.is_mask else value
    return float(value)


def as_mask(value: Any) -> Any:
    if isinstance(value, Traced):
        return value if value.is_mask else compare("une", operator.ne, value, 0.0)
    return bool(value)


def is_mask(value: Any) -> bool:
    return value.is_mask if isinstance(value, Traced) else isinstance(value, bool | np.bool_)


def _is(value: Any, constant: float) -> bool:
    return not isinstance(value, Traced) and value == constant


# Constant zeros and ones fold away, so sparse matrices cost nothing.


def add(left: Any, right: Any) -> Any:
    if not (graph := _graph(left, right)):
        return left + right
    if is_mask(left) and is_mask(right):
        return either(left, right)
    if _is(left, 0) or _is(right, 0):
        return as_number(right if _is(left, 0) else left)
    return graph.node("fadd", as_number(left), as_number(right))


def subtract(left: Any, right: Any) -> Any:
    if not (graph := _graph(left, right)):
        return left - right
    if _is(left, 0) or _is(right, 0):
        return negative(right) if _is(left, 0) else as_number(left)
    return graph.node("fsub", as_number(left), as_number(right))


def multiply(left: Any, right: Any) -> Any:
    if not (graph := _graph(left, right)):
        return left * right
    if is_mask(left) and is_mask(right):
        return both(left, right)
    if _is(left, 0) or _is(right, 0):
        return 0.0
    if _is(left, 1) or _is(right, 1):
        return as_number(right if _is(left, 1) else left)
    return graph.node("fmul", as_number(left), as_number(right))


def divide(left: Any, right: Any) -> Any:
    """Division is slow, so all who divide by one value share its reciprocal."""
    if not _graph(left, right):
        return float(np.divide(left, right))
    return multiply(as_number(left), apply("fdiv", np.divide, 1.0, right))


def negative(value: Any) -> Any:
    return apply("fneg", np.negative, value)


def power(base: Any, exponent: Any) -> Any:
    if isinstance(base, Traced) and not isinstance(exponent, Traced):
        if exponent == 0.5:
            return apply("sqrt", np.sqrt, base)
        if exponent in range(-16, 0):
            return divide(1.0, power(base, -exponent))
        if exponent in range(17):
            return multiply(base, power(base, exponent - 1)) if exponent else 1.0
    return apply("pow", np.power, base, exponent)


def remainder(left: Any, right: Any) -> Any:
    """With the divisor's sign, as in Python."""
    rest = apply("frem", np.fmod, left, right)
    wrong_sign = compare("olt", operator.lt, multiply(rest, right), 0.0)
    return select(wrong_sign, add(rest, right), rest)


def floor_divide(left: Any, right: Any) -> Any:
    return apply("rint", np.rint, divide(subtract(left, remainder(left, right)), right))


def apply(operation: str, on_numbers: Callable[..., Any], *values: Any) -> Any:
    graph, numbers = _graph(*values), list(map(as_number, values))
    return graph.node(operation, *numbers) if graph else float(on_numbers(*numbers))


def compare(relation: str, on_numbers: Callable[..., Any], left: Any, right: Any) -> Any:
    if not (graph := _graph(left, right)):
        return bool(on_numbers(left, right))
    return graph.node(f"fcmp {relation}", as_number(left), as_number(right), is_mask=True)


def both(left: Any, right: Any) -> Any:
    left, right = as_mask(left), as_mask(right)
    if not isinstance(left, Traced):
        return left and right
    if not isinstance(right, Traced):
        return right and left
    return left.graph.node("and", left, right, is_mask=True)


def either(left: Any, right: Any) -> Any:
    return opposite(both(opposite(left), opposite(right)))


def opposite(value: Any) -> Any:
    mask = as_mask(value)
    return mask.graph.node("not", mask, is_mask=True) if isinstance(mask, Traced) else not mask


def select(condition: Any, if_true: Any, if_false: Any) -> Any:
    mask = as_mask(condition)
    if not isinstance(mask, Traced):
        return if_true if mask else if_false
    if is_mask(if_true) and is_mask(if_false):
        return either(both(mask, if_true), both(opposite(mask), if_false))
    return mask.graph.node("select", mask, as_number(if_true), as_number(if_false))


def _through_numpy(ufunc: np.ufunc) -> Callable[..., Any]:
    return lambda *operands: ufunc(*operands)


def _arithmetic(scalar: Callable[[Any, Any], Any], ufunc: np.ufunc) -> tuple[Any, Any]:
    """An operator and its reflection. Two scalars, the usual case, skip NumPy's dispatch."""

    def either_way(left: Any, right: Any) -> Any:
        are_scalars = isinstance(left, Traced | float) and isinstance(right, Traced | float)
        return scalar(left, right) if are_scalars else ufunc(left, right)

    return either_way, lambda right, left: either_way(left, right)


class Traced:
    """One value of each of the runs that advance together: a number, or a mask of truths."""

    __slots__ = ("graph", "is_mask", "number")
    shape, ndim, size = (), 0, 1

    def __init__(self, graph: Graph, number: int, is_mask: bool) -> None:
        self.graph, self.number, self.is_mask = graph, number, is_mask

    __add__, __radd__ = _arithmetic(add, np.add)
    __sub__, __rsub__ = _arithmetic(subtract, np.subtract)
    __mul__, __rmul__ = _arithmetic(multiply, np.multiply)
    __truediv__, __rtruediv__ = _arithmetic(divide, np.divide)
    __pow__, __rpow__ = _arithmetic(power, np.power)
    __mod__, __rmod__ = _arithmetic(remainder, np.remainder)
    __floordiv__, __rfloordiv__ = _arithmetic(floor_divide, np.floor_divide)
    __and__, __rand__ = _arithmetic(both, np.bitwise_and)
    __or__, __ror__ = _arithmetic(either, np.bitwise_or)
    __xor__ = __rxor__ = _through_numpy(np.bitwise_xor)
    __lt__, __le__ = _through_numpy(np.less), _through_numpy(np.less_equal)
    __gt__, __ge__ = _through_numpy(np.greater), _through_numpy(np.greater_equal)
    __eq__, __ne__ = _through_numpy(np.equal), _through_numpy(np.not_equal)
    __neg__, __pos__ = _through_numpy(np.negative), _through_numpy(np.positive)
    __abs__, __invert__ = _through_numpy(np.absolute), _through_numpy(np.invert)
    __hash__ = None  # type: ignore[assignment]
    # NumPy's own loops over objects call these.
    sqrt, exp, log = _through_numpy(np.sqrt), _through_numpy(np.exp), _through_numpy(np.log)

    def item(self) -> "Traced":
        return self

    conjugate = copy = squeeze = sum = item

    def __bool__(self) -> NoReturn:
        raise UntraceableError("runs advance together and cannot branch; use np.where")

    def __float__(self) -> NoReturn:
        raise UntraceableError(
            "a value that differs between runs was needed as a plain number; use NumPy's"
            " functions, and make arrays inside the method"
        )

    __int__ = __index__ = __float__

    def __array_ufunc__(self, *arguments: Any, **options: Any) -> Any:
        return self.graph.arrays.__array_ufunc__(*arguments, **options)

    def __array_function__(self, *arguments: Any) -> Any:
        return self.graph.arrays.__array_function__(*arguments)
