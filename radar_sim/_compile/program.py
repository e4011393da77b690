"""Compiles a NumPy function of one run into vector instructions for eight.

The function is called once, on arrays of `Traced` values. What it does to them is the program.
Every lane runs the same instructions, so a run's bits do not depend on its neighbours.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from radar_sim._compile.algebra import Array
from radar_sim._compile.arrays import wrapped
from radar_sim._compile.emit import module_text
from radar_sim._compile.lanes import LANES
from radar_sim._compile.machine import address_of
from radar_sim._compile.traced import Graph, as_number, operand_of
from radar_sim._compile.tracing import tracing

IS_COMPILING = not numba.config.DISABLE_JIT  # type: ignore[attr-defined]
_UNCOMPILED: list[tuple[Callable[..., Any], Sequence["Input"]]] = []


class Input(NamedTuple):
    shape: tuple[int, ...]
    is_shared: bool


def own(*shape: int) -> Input:
    """An argument of which each run has its own, in an array with a further, last axis."""
    return Input(shape, False)


def shared(*shape: int) -> Input:
    """An argument that is the same for all runs."""
    return Input(shape, True)


def program(function: Callable[..., Any], *inputs: Input, owners: Sequence[object] = ()) -> Array:
    """What a kernel hands to `run`: the code's address, and the size of each array that it takes.

    `function` returns a tuple of arrays. `owners` are objects whose methods it calls.
    """
    if not IS_COMPILING:
        _UNCOMPILED.append((function, inputs))
        return np.array([len(_UNCOMPILED) - 1])
    text, sizes = traced_text(function, inputs, owners)
    return np.array([address_of(text), *sizes])


def traced_text(
    function: Callable[..., Any], inputs: Sequence[Input], owners: Sequence[object] = ()
) -> tuple[str, list[int]]:
    with tracing(function, *owners) as graph:
        results = function(*(_loaded(graph, *numbered) for numbered in enumerate(inputs)))
        outputs = [[operand_of(as_number(x)) for x in np.array(r, object).flat] for r in results]
    sizes = [math.prod(shape) * (1 if is_shared else LANES) for shape, is_shared in inputs]
    return module_text(graph, len(inputs), outputs), sizes + [LANES * len(o) for o in outputs]


def _loaded(graph: Graph, argument: int, given: Input) -> Any:
    kind = "shared" if given.is_shared else "own"
    values = [graph.node(f"load {kind} {argument} {i}") for i in range(math.prod(given.shape))]
    return wrapped(np.array(values, object).reshape(given.shape))


def run(code: Array, arrays: tuple[Array, ...]) -> None:
    """Run a program on its inputs, followed by its outputs. This body serves without numba."""
    function, inputs = _UNCOMPILED[code[0]]
    for lane in range(LANES):
        arguments = [
            (array if is_shared else array[..., lane]).reshape(shape).copy()[()]
            for array, (shape, is_shared) in zip(arrays, inputs, strict=False)
        ]
        with np.errstate(all="ignore"):
            results = function(*arguments)
        for array, result in zip(arrays[len(inputs) :], results, strict=True):
            array[..., lane] = np.reshape(result, array.shape[:-1])


@overload(run, inline="always", strict=False)
def _compiled_run(code: Any, arrays: Any) -> Any:
    return lambda code, arrays: _call(code, arrays)  # type: ignore[call-arg]


@intrinsic
def _call(typing_context: Any, code: Any, arrays: Any) -> Any:
    if any(kind.dtype != types.float64 or kind.layout != "C" for kind in arrays):
        raise TypeError(f"a program takes C-contiguous arrays of float64, not {arrays}")

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        words = context.make_array(code)(context, builder, arguments[0]).data
        values = cgutils.unpack_tuple(builder, arguments[1])
        found = [
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(arrays, values, strict=True)
        ]
        for index, array in enumerate(found, start=1):
            size = builder.load(cgutils.gep(builder, words, index))
            with cgutils.if_unlikely(builder, builder.icmp_signed("!=", array.nitems, size)):
                message = "an array does not have the shape that its program uses"
                context.call_conv.return_user_exc(builder, ValueError, (message,))
        kind = ir.FunctionType(ir.VoidType(), [array.data.type for array in found])
        function = builder.inttoptr(builder.load(words), kind.as_pointer())
        builder.call(function, [array.data for array in found])
        return context.get_dummy_value()

    return types.void(code, arrays), generate
