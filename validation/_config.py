"""The config that a simulator stored beside its runs."""

import json
from collections.abc import Mapping
from typing import Any


def dotted(config: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Dotted key -> value, at every depth."""
    flat = {}
    for key, value in config.items():
        flat[prefix + key] = value
        if isinstance(value, dict):
            flat.update(dotted(value, f"{prefix}{key}."))
    return flat


def as_typed(value: object) -> str:
    """As it is written on a command line."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
