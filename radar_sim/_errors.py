"""The simulator's one error."""

import os
import sysconfig
import traceback
from pathlib import Path

_PACKAGE = str(Path(__file__).parent) + os.sep
_LIBRARIES = ("<frozen", "<string", sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"))


class ScenarioError(ValueError):
    """A scenario that cannot be run. The message is one line naming the cause and the place."""


# A user's sys.exit(0) must not end the command as if it had succeeded.
USER_FAULTS = Exception, SystemExit


def is_library(file: str) -> bool:
    return file.startswith(_LIBRARIES)


def located(error: BaseException) -> str:
    """An error in a user's code, with the last line that it passed outside any library."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [f for f in frames if not is_library(f.filename) and not f.filename.startswith(_PACKAGE)]
    place = f" at {own[-1].filename}, line {own[-1].lineno}" if own else ""
    return f"{type(error).__name__}{place}: {error}"
