"""Optional dependencies."""

import importlib
from types import ModuleType

from validation._errors import InputError


def optional(module: str, extra: str) -> ModuleType:
    """Import a module that comes with an extra, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise missing_extra(error.name or module, extra) from None


def missing_extra(what: str, extra: str) -> InputError:
    return InputError(
        f"{what} is not installed; it comes with the extra '{extra}':"
        f" run pip install '.[{extra}]' in a clone, or add [{extra}] to the wheel's name"
    )
