"""A graph as LLVM's text: one function of pointers, in which each operation is on a vector."""

import struct
from collections.abc import Sequence

from radar_sim._compile.lanes import LANES
from radar_sim._compile.traced import Graph, Operand
from radar_sim._compile.ufuncs import LIBRARY

_VECTOR, _MASK, _INDICES = (f"<{LANES} x {kind}>" for kind in ("double", "i1", "i32"))
_ARITHMETIC = ("fadd", "fsub", "fmul", "fdiv", "frem")
# Fused multiply-add, but none of fast-math's liberties with NaN.
_FLAGS = "contract"


def module_text(graph: Graph, n_inputs: int, outputs: Sequence[Sequence[Operand]]) -> str:
    """Everything is read before anything is written, so an output may overwrite an input."""
    needed = {operand for values in outputs for operand in values}
    for number in reversed(range(len(graph.nodes))):
        if number in needed:
            needed.update(graph.nodes[number][1])
    declarations: dict[str, None] = {}
    lines = [
        line
        for number, (operation, operands) in enumerate(graph.nodes)
        if number in needed
        for line in _instructions(f"%v{number}", operation, operands, declarations)
    ]
    for argument, values in enumerate(outputs, start=n_inputs):
        for index, value in enumerate(values):
            place = f"%o{argument}.{index}"
            lines += _address(place, _VECTOR, argument, index)
            lines.append(f"store {_VECTOR} {_name(value)}, {_VECTOR}* {place}, align 8")
    pointers = ", ".join(f"double* %a{i}" for i in range(n_inputs + len(outputs)))
    return "\n".join([*declarations, f"define void @step({pointers}) {{", *lines, "ret void", "}"])


def _name(operand: Operand) -> str:
    if isinstance(operand, int):
        return f"%v{operand}"
    bits = struct.pack(">d", float.fromhex(operand)).hex()
    return f"<{', '.join([f'double 0x{bits}'] * LANES)}>"


def _address(name: str, kind: str, argument: int, index: int) -> list[str]:
    return [
        f"{name}.first = bitcast double* %a{argument} to {kind}*",
        f"{name} = getelementptr {kind}, {kind}* {name}.first, i64 {index}",
    ]


def _instructions(
    result: str, operation: str, operands: Sequence[Operand], declarations: dict[str, None]
) -> list[str]:
    if operation.startswith("load"):
        return _load(result, *operation.split()[1:])
    names = list(map(_name, operands))
    if operation in LIBRARY.values():
        declarations[f"declare double @{operation}({', '.join(['double'] * len(names))})"] = None
        return _lane_by_lane(result, operation, names)
    listed = ", ".join(names)
    if operation in _ARITHMETIC:
        return [f"{result} = {operation} {_FLAGS} {_VECTOR} {listed}"]
    if operation == "fneg" or operation.startswith("fcmp"):
        return [f"{result} = {operation} {_VECTOR} {listed}"]
    if operation == "and":
        return [f"{result} = and {_MASK} {listed}"]
    if operation == "not":
        return [f"{result} = xor {_MASK} {listed}, <{', '.join(['i1 true'] * LANES)}>"]
    if operation == "select":
        return [f"{result} = select {_MASK} {names[0]}, {_VECTOR} {names[1]}, {_VECTOR} {names[2]}"]
    function = f"{_VECTOR} @llvm.{operation}.v{LANES}f64"
    declarations[f"declare {function}({', '.join([_VECTOR] * len(names))})"] = None
    return [f"{result} = call {function}({', '.join(f'{_VECTOR} {name}' for name in names)})"]


def _load(result: str, kind: str, argument: str, index: str) -> list[str]:
    if kind == "own":
        address = _address(f"{result}.at", _VECTOR, int(argument), int(index))
        return [*address, f"{result} = load {_VECTOR}, {_VECTOR}* {result}.at, align 8"]
    return [
        *_address(f"{result}.at", "double", int(argument), int(index)),
        f"{result}.one = load double, double* {result}.at",
        f"{result}.first = insertelement {_VECTOR} undef, double {result}.one, i32 0",
        f"{result} = shufflevector {_VECTOR} {result}.first, {_VECTOR} undef,"
        f" {_INDICES} zeroinitializer",
    ]


def _lane_by_lane(result: str, function: str, names: list[str]) -> list[str]:
    lines, so_far = [], "undef"
    for lane in range(LANES):
        own = f"{result}.{lane}"
        arguments = ", ".join(f"double {own}.in{i}" for i in range(len(names)))
        for i, name in enumerate(names):
            lines.append(f"{own}.in{i} = extractelement {_VECTOR} {name}, i32 {lane}")
        lines.append(f"{own}.out = call double @{function}({arguments})")
        filled = result if lane == LANES - 1 else own
        lines.append(f"{filled} = insertelement {_VECTOR} {so_far}, double {own}.out, i32 {lane}")
        so_far = filled
    return lines
