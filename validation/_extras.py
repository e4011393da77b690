"""Optional dependencies."""

import importlib
from types import ModuleType

from validation._errors import InputError


def optional(module: str, extra: str) -> ModuleType:
    """Import a module that comes with an extra, or say how to install it.

    Args:
        module: Its dotted name.
        extra: The extra of this package that brings it.

    Returns:
        The module.

    Example:
        >>> from validation.commands import optional
        >>> optional("xarray", "formats").__name__
        'xarray'
    """
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise InputError(
            f"{error.name or module} is not installed; it comes with the extra '{extra}':"
            f" run pip install '.[{extra}]' in a clone, or add [{extra}] to the wheel's name"
        ) from None
