"""Turns a square of lanes into rows, in registers. LLVM would do it an element at a time."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from radar_sim._compile.algebra import Array
from radar_sim._compile.lanes import LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def transpose_square(source: Array, target: Array) -> None:
    """For float64 arrays whose rows are contiguous. This body serves without numba."""
    target[:LANES, :LANES] = source[:LANES, :LANES].T


@overload(transpose_square, inline="always", strict=False)
def _compiled_transpose(source: Any, target: Any) -> Any:
    return lambda source, target: _in_registers(source, target)  # type: ignore[call-arg]


@intrinsic
def _in_registers(typing_context: Any, source: Any, target: Any) -> Any:
    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        def rows(kind: Any, value: ir.Value) -> list[ir.Value]:
            array = context.make_array(kind)(context, builder, value)
            stride = builder.extract_value(array.strides, 0)
            first = builder.bitcast(array.data, ir.IntType(8).as_pointer())
            starts = (
                builder.gep(first, [builder.mul(stride, stride.type(i))]) for i in range(LANES)
            )
            return [builder.bitcast(start, _VECTOR.as_pointer()) for start in starts]

        sources, targets = map(rows, signature.args, arguments)
        vectors = [builder.load(row, align=8) for row in sources]
        half, mask = LANES // 2, ir.VectorType(ir.IntType(32), LANES)
        zips = [mask([start + i // 2 + i % 2 * LANES for i in range(LANES)]) for start in (0, half)]
        for _ in range(LANES.bit_length() - 1):  # perfect shuffles, log2(LANES) times
            pairs = zip(vectors[:half], vectors[half:], strict=True)
            vectors = [builder.shuffle_vector(a, b, zipped) for a, b in pairs for zipped in zips]
        for vector, row in zip(vectors, targets, strict=True):
            builder.store(vector, row, align=8)
        return context.get_dummy_value()

    return types.void(source, target), generate
