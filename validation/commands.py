"""What it takes to write a command that behaves like this project's own.

Bad input gets one line and exit code 2, files appear only when they are whole, and a stored file
from a newer release is refused.
"""

from validation._cli import SUMMARIES, main
from validation._errors import exit_code, one_line
from validation._extras import optional
from validation._files import check_stored, read_json, write_atomically, write_json
from validation._progress import progress

__all__ = [
    "SUMMARIES",
    "check_stored",
    "exit_code",
    "main",
    "one_line",
    "optional",
    "progress",
    "read_json",
    "write_atomically",
    "write_json",
]
