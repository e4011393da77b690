"""Size limits, set well above real use so that a wrong file is refused and not swallowed."""

import stat
from pathlib import Path

from validation._errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 500 * MEGABYTE
MAX_UNPACKED_WORKBOOK_BYTES = 200 * MEGABYTE
MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 40_000_000


def check_limit(source: Path | str, count: int, limit: int, things: str) -> None:
    if count > limit:
        raise InputError(f"{source}: more than the limit of {limit:,} {things}")


def file_size(path: Path) -> int:
    """The size of an ordinary file. Pipes and devices have none, and may never end."""
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if not stat.S_ISREG(status.st_mode):
        kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a pipe or device"
        raise InputError(f"{path}: expected a file, found {kind}")
    return status.st_size


def leading_bytes(path: Path, count: int) -> bytes:
    """The start of a file, which tells its format more reliably than its name does."""
    file_size(path)
    with path.open("rb") as file:
        return file.read(count)
