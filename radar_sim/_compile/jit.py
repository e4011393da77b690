"""numba's compiler and cache, as every kernel uses them."""

import contextlib
import functools
import hashlib
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import event

_PACKAGE = Path(__file__).parents[1]
_SOURCE_DIGEST = hashlib.sha256(
    b"".join(path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
).hexdigest()[:12]

# Kernels allocate nothing, so they can do without reference counts on every array view.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, and cache the result under the package's whole source.

    numba alone notices changes to the kernel's own file only. It would hide an edit to one that
    this one calls.
    """
    function.__qualname__ += f"_{_SOURCE_DIGEST}"  # the cache file takes this name
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no directory is writable
        return numba.njit(**_OPTIONS)(function)
    # A cache that cannot be written, as on a full disk, only costs time.
    if cache := getattr(compiled, "_cache", None):
        cache.save_overload = _unless_the_disk_fails(cache.save_overload)
    return compiled


def _unless_the_disk_fails(save: Callable[..., None]) -> Callable[..., None]:
    def attempt(*arguments: Any) -> None:
        with contextlib.suppress(OSError):
            save(*arguments)

    return attempt


@functools.cache
def announce_compiling() -> None:
    """Explains the pause, once."""
    logging.getLogger("radar_sim").info("Compiling the kernels; later runs reuse them.")


class _CompileNotice(event.Listener):
    def on_start(self, started: Any) -> None:
        if _SOURCE_DIGEST in started.data["dispatcher"].py_func.__qualname__:
            announce_compiling()

    def on_end(self, ended: Any) -> None:
        """numba requires this method."""


event.register("numba:compile", _CompileNotice())
