"""From LLVM's text to a function in memory, with the machine code cached on disk.

The cache is keyed by the text itself, so no edit to any formula can be hidden by it.
"""

import contextlib
import functools
import hashlib
import os
import uuid
from pathlib import Path
from typing import Any

import llvmlite
import numba
from llvmlite import binding
from numba.core.compiler_lock import global_compiler_lock

from radar_sim._compile.jit import announce_compiling

_ENGINES: list[Any] = []  # the code lives as long as its engine
_DIGEST_BYTES = 32


@functools.cache
def address_of(text: str) -> int:
    """Of the function `step` that the text defines."""
    with global_compiler_lock:
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        processor = _processor()
        key = hashlib.sha256(f"{llvmlite.__version__} {processor} {text}".encode()).hexdigest()
        paths = [directory / f"step_{key[:32]}.o" for directory in _cache_directories()]
        code = next(filter(None, map(_read, paths)), None)
        if code is None:
            announce_compiling()
            code = _machine(*processor).emit_object(binding.parse_assembly(text))
            any(_write(path, code) for path in paths)
        engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _machine(*processor))
        engine.add_object_file(binding.ObjectFileRef.from_data(code))
        engine.finalize_object()
        _ENGINES.append(engine)
        return int(engine.get_function_address("step"))


def assembly_of(text: str) -> str:
    return str(_machine(*_processor()).emit_assembly(binding.parse_assembly(text)))


def _processor() -> tuple[str, str]:
    """The one that numba compiles for."""
    _, name, features = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
    return name, features


def _machine(name: str, features: str) -> Any:
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(name, features, opt=3, codemodel="jitdefault", jit=True)


def _cache_directories() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "radar_sim")]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return [Path(__file__).parent / "__pycache__", Path(home, "radar_sim")]


def _read(path: Path) -> bytes | None:
    """Damaged machine code would crash the process, so each file starts with its own digest."""
    with contextlib.suppress(OSError):
        content = path.read_bytes()
        if hashlib.sha256(content[_DIGEST_BYTES:]).digest() == content[:_DIGEST_BYTES]:
            return content[_DIGEST_BYTES:]
    return None


def _write(path: Path, code: bytes) -> bool:
    """A cache that cannot be written only costs time."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(hashlib.sha256(code).digest() + code)
        partial.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            partial.unlink()
        return False
    return True
