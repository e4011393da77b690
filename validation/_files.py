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
    """Replace `path` in one step, so that a reader never finds half a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def clear_partial_files(directory: Path) -> None:
    """Those of a writer that was killed. No other writer may be at work there."""
    for partial in directory.glob(f".{'[0-9a-f]' * 32}.partial"):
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


def read_json(path: Path, newest_version: int) -> dict[str, Any]:
    """Read a JSON object that carries a `format_version`."""
    try:
        document = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON ({error})") from None
    if not isinstance(document, dict):
        raise InputError(f"{path}: expected a JSON object")
    check_version(document.get("format_version"), newest_version, path)
    return document
