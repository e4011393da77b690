"""The harness's one error, and the one place where errors become exit codes."""

import _thread
import os
import sys
import threading
import traceback
from collections.abc import Callable
from typing import Any

BAD_INPUT = 2
INTERNAL_ERROR = 70  # not Python's 1, which scripts would read as a verdict
INTERRUPTED = 130
CLOSED_PIPE = 141


class InputError(ValueError):
    """Input that cannot be used. The message is one line naming the cause and the place."""


def one_line(error: BaseException) -> str:
    """Put an error's message on one line.

    Args:
        error: Any exception.

    Returns:
        Text that is safe to print to a terminal.

    Example:
        >>> from validation.commands import one_line
        >>> one_line(FileNotFoundError(2, "No such file", "pass.csv"))
        'pass.csv: No such file'
    """
    message = str(error)
    if isinstance(error, OSError) and error.filename and error.strerror:
        message = f"{error.filename}: {error.strerror}"
    return printable(" ".join(message.split()))


def printable(text: str) -> str:
    """Users' text without control characters."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def exit_code(command: Callable[[], int], *also_bad_input: type[Exception]) -> int:
    """Run a command. Bad input gets one line; only a bug gets a traceback.

    Args:
        command: Gives its own exit code.
        also_bad_input: Errors to treat like `InputError` and `OSError`.

    Returns:
        That code, or 2 for bad input, 70 for a bug and 130 for Ctrl-C.

    Example:
        >>> from validation.commands import exit_code
        >>> exit_code(lambda: len(open("absent.csv").read()))
        2
    """
    bad_input: tuple[type[Exception], ...] = (InputError, OSError, *also_bad_input)
    usual_hook, sys.unraisablehook = sys.unraisablehook, _pass_on_interrupts
    try:
        return command()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return CLOSED_PIPE
    except bad_input as error:
        print(f"error: {one_line(error)}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED
    except Exception:
        traceback.print_exc()
        return INTERNAL_ERROR
    finally:
        sys.unraisablehook = usual_hook


def _pass_on_interrupts(unraisable: Any) -> None:
    """Python drops a Ctrl-C that lands in a finaliser, and h5py runs many. Press it again."""
    if issubclass(unraisable.exc_type, KeyboardInterrupt):
        threading.Timer(0.01, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(unraisable)
