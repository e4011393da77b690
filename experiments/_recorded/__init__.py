"""A real pass, from the user's files to a `Recording`."""

from experiments._recorded.load import load_recording

__all__ = ["load_recording"]
