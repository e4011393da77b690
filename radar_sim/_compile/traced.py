"""A number that emits an LLVM vector instruction for each operation done on it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from radar_sim._compile.lanes import LANES

VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FLAGS = ("contract",)  # fused multiply-add, but none of fast-math's liberties with NaN


def _elementwise(method: Callable[["Traced", Any], Any]) -> Callable[["Traced", Any], Any]:
    """Leave arrays to NumPy, which comes back with one element at a time."""
    return lambda self, other: (
        NotImplemented if isinstance(other, np.ndarray) else method(self, other)
    )


def _is_constant(value: Any, constant: float) -> bool:
    return not isinstance(value, Traced) and value == constant


class Traced:
    """One value of `LANES` runs. Constant zeros and ones fold away, so sparse matrices are free."""

    def __init__(self, builder: ir.IRBuilder, vector: ir.Value) -> None:
        self.builder = builder
        self.vector = vector

    def _emit(self, instruction: str, left: Any, right: Any) -> "Traced":
        emit = getattr(self.builder, instruction)
        return Traced(self.builder, emit(vector_of(left), vector_of(right), flags=_FLAGS))

    def _compare(self, relation: str, other: Any) -> "Traced":
        mask = self.builder.fcmp_ordered(relation, self.vector, vector_of(other))
        return Traced(self.builder, mask)

    def _call(self, name: str) -> "Traced":
        signature = ir.FunctionType(VECTOR, [VECTOR])
        function = cgutils.get_or_insert_function(
            self.builder.module, signature, f"llvm.{name}.v{LANES}f64"
        )
        return Traced(self.builder, self.builder.call(function, [self.vector]))

    @_elementwise
    def __add__(self, other: Any) -> Any:
        return self if _is_constant(other, 0) else self._emit("fadd", self, other)

    @_elementwise
    def __sub__(self, other: Any) -> Any:
        return self if _is_constant(other, 0) else self._emit("fsub", self, other)

    @_elementwise
    def __mul__(self, other: Any) -> Any:
        if _is_constant(other, 0):
            return 0.0
        return self if _is_constant(other, 1) else self._emit("fmul", self, other)

    @_elementwise
    def __truediv__(self, other: Any) -> Any:
        # Division is slow. LLVM shares one reciprocal among all who divide by the same value.
        return self * (1 / other)

    def __rtruediv__(self, other: Any) -> Any:
        return self._emit("fdiv", 1.0, self) * other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Traced":
        return Traced(self.builder, self.builder.fneg(self.vector))

    def __pow__(self, exponent: int) -> Any:
        if not isinstance(exponent, int) or exponent < 0:
            raise TypeError("a kernel takes only whole, positive powers; use np.sqrt or np.exp")
        return 1.0 if exponent == 0 else self * self ** (exponent - 1)

    def __lt__(self, other: Any) -> "Traced":
        return self._compare("<", other)

    def __le__(self, other: Any) -> "Traced":
        return self._compare("<=", other)

    def __gt__(self, other: Any) -> "Traced":
        return self._compare(">", other)

    def __ge__(self, other: Any) -> "Traced":
        return self._compare(">=", other)

    def __and__(self, other: "Traced") -> "Traced":
        return Traced(self.builder, self.builder.and_(self.vector, other.vector))

    def __bool__(self) -> bool:
        raise TypeError("runs advance together and cannot branch: use where(condition, a, b)")

    def select(self, if_true: Any, if_false: Any) -> "Traced":
        chosen = self.builder.select(self.vector, vector_of(if_true), vector_of(if_false))
        return Traced(self.builder, chosen)

    def __abs__(self) -> "Traced":
        return self._call("fabs")

    # np.sqrt, np.exp and np.log call the methods of the same name.
    def sqrt(self) -> "Traced":
        return self._call("sqrt")

    def exp(self) -> "Traced":
        return self._call("exp")

    def log(self) -> "Traced":
        return self._call("log")


def vector_of(value: Any) -> ir.Value:
    if isinstance(value, Traced):
        return value.vector
    return ir.Constant(VECTOR, [float(value)] * LANES)
