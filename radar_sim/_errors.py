"""The simulator's one error."""

import sysconfig
import traceback

_LIBRARIES = ("<", sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"))


class ScenarioError(ValueError):
    """A scenario that cannot be run. The message is one line naming the cause and the place."""


# A user's sys.exit(0) must not end the command as if it had succeeded.
USER_FAULTS = Exception, SystemExit


def located(error: BaseException) -> str:
    """An error in a user's code, with the last line that it passed outside any library."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [f for f in frames if not f.filename.startswith(_LIBRARIES)]
    place = f" at {own[-1].filename}, line {own[-1].lineno}" if own else ""
    return f"{type(error).__name__}{place}: {error}"
