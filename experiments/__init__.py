"""Hydra entry points that join the simulator and the harness: `python -m experiments.run`.

The commands, their config keys and the names in `__all__` are the public API.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments._regression.suite import assert_unchanged

__all__ = ["assert_unchanged"]


def __getattr__(name: str) -> Any:
    """Import late, so that no command pays for another's."""
    if name == "assert_unchanged":
        from experiments._regression import suite

        return suite.assert_unchanged
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
