"""From a file's bytes to its text."""

import codecs
import re
from pathlib import Path

from validation._errors import InputError
from validation.tables._kinds import refuse_other_kinds
from validation.tables._limits import MAX_FILE_BYTES, check_limit, file_size

_BYTE_ORDER_MARKS = {  # UTF-32's begins with UTF-16's, so it goes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE_BYTES = 65_536
_WESTERN = "cp1252"
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp932", "gb18030", "big5", "cp949", "koi8_r", "cp866"]


def read_text(path: Path | str, encoding: str | None = None) -> str:
    """Read a text file in whatever encoding it was saved.

    Args:
        path: The file. One of another kind is refused by the name of that kind.
        encoding: By default it is detected.

    Returns:
        The text, with newlines for line ends and no byte-order mark.

    Example:
        >>> from pathlib import Path
        >>> from validation.tables import read_text
        >>> size = Path("site.txt").write_text("42.6° N", "utf-16")
        >>> read_text("site.txt")
        '42.6° N'
    """
    refuse_other_kinds(Path(path))
    return decode_file(Path(path), encoding)[0]


def decode_file(path: Path, encoding: str | None) -> tuple[str, str | None]:
    """A file's text, and the code page if one had to be guessed."""
    check_limit(path, file_size(path), MAX_FILE_BYTES, "bytes")
    data = path.read_bytes()
    encoding = _marked_encoding(data) or encoding or _unmarked_utf16(data[:_SAMPLE_BYTES])
    if encoding is None and b"\0" in data:
        raise _not_text(path)
    guess = None if encoding or _is_utf8(data) else _guess_code_page(data)
    text = _decode(path, data, encoding or guess or "utf-8")
    if "\0" in text:
        raise _not_text(path)
    # Ctrl-Z ends files written by DOS-era programs.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), guess


def _not_text(path: Path) -> InputError:
    return InputError(f"{path}: holds zero bytes, so it is damaged or is not a text file")


def _decode(path: Path, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"the encoding option names no text encoding: {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: not valid {encoding} text; set the encoding option"
        ) from None


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def _unmarked_utf16(sample: bytes) -> str | None:
    """In UTF-16 every other byte of an ASCII character is zero."""
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= max(len(sample) // 4, 10 * min(even, odd)):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _guess_code_page(data: bytes) -> str:
    """Digits are the same in every code page, so only names depend on this guess."""
    words = b" ".join(re.findall(rb"[A-Za-z\x80-\xff]+", data[:_SAMPLE_BYTES]))
    # A lone accent or degree sign is too little for statistics, and is nearly always Western.
    if not re.search(rb"[\x80-\xff]{3}", words):
        return _WESTERN

    from charset_normalizer import from_bytes

    foreign = b" ".join(word for word in words.split() if not word.isascii())
    best = from_bytes(foreign, cp_isolation=[_WESTERN, *_OTHER_CODE_PAGES]).best()
    return best.encoding if best else _WESTERN
