from ._regression.suite import assert_unchanged

__all__ = ["assert_unchanged"]
