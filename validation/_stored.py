"""Reading a stored scorecard."""

import numbers
from pathlib import Path
from typing import Any

from validation._errors import InputError
from validation._files import read_json
from validation._scoring.bounds import REPORTED_ALPHAS
from validation._scoring.scorecard import FORMAT_VERSION

SCORECARD_NAME = "scorecard.json"
_NUMBER = numbers.Real
_OPTIONAL = (numbers.Real, type(None))
_METRIC = {
    "rho": _NUMBER,
    "tau": _OPTIONAL,
    "thresholds": {f"{alpha:g}": _NUMBER for alpha in REPORTED_ALPHAS},
    "p_value": _OPTIONAL,
    "p_adjusted": _OPTIONAL,
}
_VERDICT = {"result": str, "method": str, "alpha": _NUMBER, "p_value": _OPTIONAL}
SCORECARD_LAYOUT = {
    "n_mc": int,
    "verdict": _VERDICT,
    "metrics": {...: _METRIC},
    "diagnosis": [{"cause": str}],
}


def read_scorecard(path: Path) -> dict[str, Any]:
    """The content of a scorecard.json, or of the one in a directory."""
    path = path / SCORECARD_NAME if path.is_dir() else path
    card = read_json(path, FORMAT_VERSION)
    check_layout(card, SCORECARD_LAYOUT, f"{path}: not a scorecard: ")
    return card


def check_layout(value: Any, layout: Any, complaint: str, key: str = "") -> None:
    """Refuse JSON that lacks a part of `layout`: a type, [layout], or {key or ...: layout}."""
    kind = type(layout) if isinstance(layout, dict | list) else layout
    if not isinstance(value, kind):
        raise InputError(f"{complaint}{key.lstrip('.')} is missing or of the wrong kind")
    if isinstance(layout, list):
        for index, item in enumerate(value):
            check_layout(item, layout[0], complaint, f"{key}[{index}]")
    elif isinstance(layout, dict):
        for name, part in layout.items():
            for present in value if name is ... else [name]:
                check_layout(dict(value).get(present), part, complaint, f"{key}.{present}")
