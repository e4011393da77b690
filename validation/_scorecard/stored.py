"""Reading a stored scorecard."""

import numbers
from os import PathLike
from pathlib import Path
from typing import Any

from validation._files import read_json
from validation._radar import Words
from validation._scoring.bounds import REPORTED_ALPHAS
from validation._scoring.records import FORMAT_VERSION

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
_ESTIMATE = {"value": _OPTIONAL, "low": _OPTIONAL, "high": _OPTIONAL, "unit": str}
_LAYOUT = {
    "n_mc": int,
    "verdict": _VERDICT,
    "metrics": {...: _METRIC},
    "diagnosis": [{"cause": str}],
}


def read_scorecard(path: str | PathLike[str]) -> dict[str, Any]:
    """Read a stored scorecard, of this release or an earlier one.

    Args:
        path: A scorecard.json, or its directory.

    Returns:
        Its content, as `Scorecard.to_dict` gives it.

    Example:
        >>> import numpy as np, validation
        >>> curves = np.random.default_rng(0).normal(size=(40, 100))
        >>> report = validation.score({"x": curves[1:]}, {"x": curves[0]}).save("results")
        >>> validation.read_scorecard("results")["n_mc"]
        39
    """
    file = Path(path, SCORECARD_NAME) if Path(path).is_dir() else Path(path)
    card = read_json(file, FORMAT_VERSION, _LAYOUT, "a scorecard")
    if "estimates" in card:  # the first release had none
        card = read_json(file, FORMAT_VERSION, {"estimates": {...: _ESTIMATE}}, "a scorecard")
    return card


def likeliest_cause(card: dict[str, Any]) -> str | None:
    """Say a scorecard's first cause in plain words.

    Args:
        card: From `read_scorecard` or `Scorecard.to_dict`.

    Returns:
        The words, or None if it names no cause.

    Example:
        >>> import validation
        >>> validation.likeliest_cause({"diagnosis": [{"cause": "target_rcs"}], "metrics": {}})
        "the target's mean RCS"
    """
    long_names = {name: one.get("long_name", "") for name, one in card["metrics"].items()}
    return Words(long_names).cause(card["diagnosis"][0]["cause"]) if card["diagnosis"] else None
