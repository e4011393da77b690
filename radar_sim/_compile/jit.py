"""numba's compiler and cache, as every kernel uses them."""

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

    numba alone notices changes to the kernel's own file only. It would hide an edit to a model.
    """
    function.__qualname__ += f"_{_SOURCE_DIGEST}"  # the cache file takes this name
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no directory is writable
        return numba.njit(**_OPTIONS)(function)


class _CompileNotice(event.Listener):
    """Explains the pause, once."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and _SOURCE_DIGEST in started.data["dispatcher"].py_func.__qualname__:
            self.given = True
            logging.getLogger("radar_sim").info("Compiling the kernels; later runs reuse them.")

    def on_end(self, ended: Any) -> None:
        """numba requires this method."""


event.register("numba:compile", _CompileNotice())
