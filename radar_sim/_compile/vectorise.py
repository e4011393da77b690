"""Compiles a NumPy function of one run into vector instructions for eight.

The function is called once, at compile time, on object arrays of `Traced` values. What it does
to them is the kernel. Every lane runs the same instructions, so a run's bits do not depend on
its neighbours.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from radar_sim._compile.lanes import LANES
from radar_sim._compile.traced import VECTOR, Traced, vector_of

Shape = tuple[int, ...]


def across_runs(model: Callable[..., Any], **shapes: Shape) -> Any:
    """Make `model` callable in a kernel as `step((inputs…), (outputs…))`.

    `shapes` gives each argument's shape for one run, in order. An input with a further, last
    axis holds a value for each lane; any other is shared. Outputs may overwrite inputs.
    """

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        inputs, outputs = (
            [
                _Operand(context, builder, kind, value)
                for kind, value in zip(kinds, cgutils.unpack_tuple(builder, values), strict=True)
            ]
            for kinds, values in zip(signature.args, arguments, strict=True)
        )
        named = zip(shapes.items(), inputs, strict=True)
        results = model(**{name: operand.load(shape) for (name, shape), operand in named})
        for result, operand in zip(
            results if isinstance(results, tuple) else (results,), outputs, strict=True
        ):
            operand.store(np.asarray(result))
        return context.get_dummy_value()

    @intrinsic
    def step(typing_context: Any, inputs: Any, outputs: Any) -> Any:
        return types.void(inputs, outputs), generate

    return step


class _Operand:
    """A float or a contiguous float array in a kernel, read and written as `Traced` values."""

    def __init__(self, context: Any, builder: ir.IRBuilder, kind: Any, value: ir.Value) -> None:
        if getattr(kind, "dtype", kind) != types.float64 or getattr(kind, "layout", "C") != "C":
            raise TypeError(f"a model takes float64 numbers and C-contiguous arrays, not {kind}")
        self.context, self.builder, self.kind, self.value = context, builder, kind, value

    def load(self, shape: Shape) -> Any:
        if self.kind == types.float64:
            return Traced(self.builder, self._broadcast(self.value))
        if self.kind.ndim == len(shape):
            pointers = self._pointers(shape, ir.DoubleType())
            vectors = [self._broadcast(self.builder.load(pointer)) for pointer in pointers]
        else:
            pointers = self._pointers(shape, VECTOR)
            vectors = [self.builder.load(pointer, align=8) for pointer in pointers]
        return np.array([Traced(self.builder, vector) for vector in vectors]).reshape(shape)[()]

    def store(self, result: np.ndarray) -> None:
        for value, pointer in zip(result.flat, self._pointers(result.shape, VECTOR), strict=True):
            self.builder.store(vector_of(value), pointer, align=8)

    def _pointers(self, shape: Shape, element: ir.Type) -> list[ir.Value]:
        """The address of each element, once the array is known to hold them all."""
        builder, count = self.builder, math.prod(shape)
        array = self.context.make_array(self.kind)(self.context, builder, self.value)
        size = array.nitems.type(count * LANES if element is VECTOR else count)
        with cgutils.if_unlikely(builder, builder.icmp_signed("!=", array.nitems, size)):
            message = f"an array does not have the shape {shape} that its model uses"
            self.context.call_conv.return_user_exc(builder, ValueError, (message,))
        first = builder.bitcast(array.data, element.as_pointer())
        return [cgutils.gep(builder, first, index) for index in range(count)]

    def _broadcast(self, scalar: ir.Value) -> ir.Value:
        index = ir.IntType(32)
        first = self.builder.insert_element(VECTOR(ir.Undefined), scalar, index(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(index, LANES)([0] * LANES))
