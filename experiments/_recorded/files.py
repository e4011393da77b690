"""What kind of file the user has named, by its content."""

import re
from pathlib import Path

from validation._tables import kinds, read_text
from validation._tables.limits import MEGABYTE, check_limit, file_size, leading_bytes

MAX_BYTES = 100 * MEGABYTE
MAX_MAGNITUDE = 1e60  # beyond any measurement, and safe to square
_HEAD = 20_000


def text_of(path: Path, encoding: str | None = None) -> str:
    """The file's text, or nothing for xlsx or Parquet, which only the table reader can open."""
    check_limit(path, file_size(path), MAX_BYTES, "bytes")
    kinds.refuse_other_kinds(path)
    return "" if leading_bytes(path, 4) in (kinds.ZIP, kinds.PARQUET) else read_text(path, encoding)


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<[?!\w]", text))


def is_ccsds(text: str) -> bool:
    keywords = r"^[^\S\n]*(CCSDS_\w+_VERS[^\S\n]*=|META_START\b)"
    return is_xml(text) or bool(re.search(keywords, text[:_HEAD], re.IGNORECASE | re.MULTILINE))


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*(\{|\[\s*[{\]])", text))


def is_element_table(text: str) -> bool:
    return not text or bool(re.search("MEAN.?MOTION", text[:_HEAD], re.IGNORECASE))
