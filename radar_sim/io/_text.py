"""A file's text, and its format by that text."""

import codecs
import gzip
import re
import uuid
import zlib
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from radar_sim._errors import ScenarioError

MAX_BYTES = 100_000_000
MAX_MAGNITUDE = 1e60  # beyond any measurement, and safe to square
_HEAD = 20_000
_MOST_NAMES_LISTED = 12
_MARKS = {  # UTF-32's begins with UTF-16's, so it goes first
    **dict.fromkeys((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    **dict.fromkeys((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    codecs.BOM_UTF8: "utf-8",
}
_LINE = r"(?m)^[^\S\n]*"
_SIGNS = {
    "EOF": r"\A\s*<[\s\S]*<(\w+:)?(Earth_Explorer_File|Earth_Observation_File)",
    "CCSDS": rf"(?i){_LINE}(CCSDS_\w+_VERS[^\S\n]*=|META_START\b)|\A\s*<[?!\w]",
    "SP3": r"\A\s*#[a-d ][PV ]\d{4}.*\n\s*##",
    "CPF": rf"(?i){_LINE}H1\s+CPF\b",
    "B3": rf"{_LINE}[UCS]\w{{5}}\d{{17}}[ \dJ-R-][ \d]{{5}} ",
    "JSON": r"\A\s*(\{|\[\s*[{\]])",
    "TLE": rf"{_LINE}(1\s*\w{{1,5}}[UCS]\s|[12]\s\w\d{{4}}.{{50}})",
}


def format_of(path: str | PathLike[str], encoding: str | None = None) -> str | None:
    """Tell a file's format by its content.

    Args:
        path: The file.
        encoding: By default it is detected.

    Returns:
        "CCSDS", "B3", "TLE", "JSON", "SP3", "CPF" or "EOF". None for any other, such as a table.

    Example:
        >>> import pathlib, radar_sim
        >>> size = pathlib.Path("pass.txt").write_text("CCSDS_TDM_VERS = 2.0")
        >>> radar_sim.io.format_of("pass.txt")
        'CCSDS'
    """
    return format_of_text(_decoded(_content(Path(path), 4 * _HEAD), encoding))


def format_of_text(text: str) -> str | None:
    return next((name for name, sign in _SIGNS.items() if re.search(sign, text[:_HEAD])), None)


def read_text(path: Path, encoding: str | None = None) -> str:
    """These formats are ASCII, so a wrong guess of the encoding can only garble a name."""
    data = _content(path, MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ScenarioError(f"{path}: more than the limit of {MAX_BYTES:,} bytes")
    if "\0" in (text := _decoded(data, encoding)):
        raise ScenarioError(f"{path}: holds zero bytes, so it is damaged or is not a text file")
    return text


def _content(path: Path, most: int) -> bytes:
    if not path.is_file():
        kind = "a folder" if path.is_dir() else "a pipe or device"
        fault = f"expected a file, found {kind}" if path.exists() else "No such file or directory"
        raise ScenarioError(f"{path}: {fault}")
    with path.open("rb") as file:
        if file.peek(2)[:2] != b"\x1f\x8b":
            return file.read(most)
        try:
            return gzip.GzipFile(fileobj=file).read(most)
        except (OSError, EOFError, zlib.error) as error:
            raise ScenarioError(f"{path}: damaged or truncated gzip file ({error})") from None


def _decoded(data: bytes, encoding: str | None) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    for zeros, name in (data[1:200:2], "utf-16-le"), (data[:200:2], "utf-16-be"):
        if not encoding and zeros.count(0) > len(zeros) / 2:
            encoding = name
    try:
        text = data.decode(encoding or "utf-8", "replace")
    except LookupError:
        raise ScenarioError(f"the encoding option names no text encoding: {encoding!r}") from None
    if not encoding and "\ufffd" in text:
        text = data.decode("cp1252", "replace")
    return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))


def write_text(path: Path, text: str) -> None:
    """It appears only when it is whole."""
    partial = partial_beside(path)
    try:
        partial.write_bytes(text.encode())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def partial_beside(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f".{uuid.uuid4().hex}.partial")


def listed(names: Iterable[str]) -> str:
    quoted = [repr(name[:60]) for name in names]
    shown, more = ", ".join(quoted[:_MOST_NAMES_LISTED]), len(quoted) - _MOST_NAMES_LISTED
    return f"{shown} and {more} more" if more > 0 else shown
