"""Atomic writing, and strict versioned JSON."""

import json
import math
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from validation._errors import InputError


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that a reader never finds half of it.

    Args:
        path: The file. Its directory is made if need be.
        content: Text is written as UTF-8.

    Example:
        >>> from pathlib import Path
        >>> from validation.commands import write_atomically
        >>> write_atomically(Path("notes/a.txt"), "whole")
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def plain(value: Any) -> Any:
    """`value` in JSON's own types, with None for every number that is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def write_json(path: Path, document: Mapping[str, Any]) -> None:
    """Write strict JSON atomically.

    Args:
        path: The file.
        document: It may hold NumPy's types. What is not finite becomes null.

    Example:
        >>> from pathlib import Path
        >>> from validation.commands import write_json
        >>> write_json(Path("a.json"), {"format_version": 1, "mean": float("nan")})
    """
    text = json.dumps(plain(document), indent=2, ensure_ascii=False, allow_nan=False)
    write_atomically(path, text + "\n")


def check_version(version: object, newest: int, source: Path) -> None:
    """Refuse a file whose format this release cannot know."""
    if isinstance(version, bool) or not isinstance(version, int | np.integer) or version < 1:
        raise InputError(f"{source}: format_version is missing or not a positive whole number")
    if version > newest:
        raise InputError(
            f"{source}: format version {version} is newer than this release reads ({newest});"
            " upgrade radar-sim"
        )


def check_stored(
    document: Mapping[str, Any],
    newest_version: int,
    source: Path,
    layout: Any = dict,
    what: str = "",
) -> None:
    """Refuse a stored document that is too new, or lacks a part.

    Args:
        document: What the file holds. It carries a `format_version`.
        newest_version: The newest that the caller reads.
        source, what: The file, and what it should be, for the message.
        layout: A type, `[layout]` for a list, or `{key: layout}`, where `...` stands for every key.

    Example:
        >>> from validation.commands import check_stored
        >>> check_stored({"format_version": 1, "runs": [3]}, 1, "a.json", {"runs": [int]})
    """
    check_version(document.get("format_version"), newest_version, source)
    _check_layout(document, layout, f"{source}: not {what}: ")


def read_json(
    path: Path, newest_version: int, layout: Any = dict, what: str = ""
) -> dict[str, Any]:
    """Read a JSON object that carries a `format_version`.

    Args:
        path: The file.
        newest_version, layout, what: As for `check_stored`.

    Returns:
        Its content.

    Example:
        >>> from pathlib import Path
        >>> from validation.commands import read_json, write_json
        >>> write_json(Path("a.json"), {"format_version": 1})
        >>> read_json(Path("a.json"), 1)
        {'format_version': 1}
    """
    try:
        document = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON ({error})") from None
    if not isinstance(document, dict):
        raise InputError(f"{path}: expected a JSON object")
    check_stored(document, newest_version, path, layout, what)
    return document


def _check_layout(value: Any, layout: Any, complaint: str, key: str = "") -> None:
    """Refuse JSON that lacks a part of `layout`: a type, [layout], or {key or ...: layout}."""
    kind = type(layout) if isinstance(layout, dict | list) else layout
    if not isinstance(value, kind):
        raise InputError(f"{complaint}{key.lstrip('.')} is missing or of the wrong kind")
    if isinstance(layout, list):
        for index, item in enumerate(value):
            _check_layout(item, layout[0], complaint, f"{key}[{index}]")
    elif isinstance(layout, dict):
        for name, part in layout.items():
            for present in value if name is ... else [name]:
                _check_layout(dict(value).get(present), part, complaint, f"{key}.{present}")
