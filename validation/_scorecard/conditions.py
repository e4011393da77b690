"""The test, described: what the files say of how they were made."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from validation import _radar
from validation._config import as_typed, dotted
from validation.report._page import Block, Bullets, Columns, Command, Heading, Listing, Table

if TYPE_CHECKING:
    from validation._scorecard.card import Scorecard

_SIDES = "Simulation", "Observation"


def keys_of(card: Scorecard, side: str = "Simulation") -> dict[str, Any]:
    """The side's stored config, by dotted key. It is empty if there is none that can be read."""
    try:
        return dotted(dict(json.loads(card.conditions.get(f"{side} config", "{}"))))
    except (ValueError, TypeError, RecursionError):
        return {}


def description_of(card: Scorecard) -> _radar.Description:
    """Of the model. Only the observation's own file can say what the observation is."""
    own = ("actual", "recording", "resolved", "track", "truth")
    model, observed = keys_of(card), keys_of(card, "Observation")
    keys = {key: value for key, value in model.items() if not key.startswith("actual")}
    keys |= {key: value for key, value in observed.items() if key.partition(".")[0] in own}
    if not observed or ("tracker" in observed and _differ(model, observed)):
        keys["resolved.observed_file"] = card.conditions.get("Observation file", "")
    return _radar.described(keys, card.geometry, card.conditions.get("Simulation epoch", ""))


def _differ(model: dict[str, Any], observed: dict[str, Any]) -> bool:
    parts = ("site", "orbit", "target", "radar", "environment", "tracker")
    return any(model.get(part) != observed.get(part) for part in parts)


def conditions(card: Scorecard, test: _radar.Description) -> list[Block]:
    facts = test.facts | {"Runs": str(card.n_mc), "Risk α": f"{card.verdict.alpha:g}"}
    table = Table(["", ""], [list(fact) for fact in facts.items()])
    blocks: list[Block] = [" ".join(test.sentences)] if test.sentences else []
    blocks.append(Columns([[table], [test.sky]]) if test.sky else table)
    if test.charts:
        blocks.append(Columns([[chart] for chart in test.charts]))
    if test.assumptions:
        blocks += [Heading("What was assumed"), Bullets(test.assumptions)]
    return blocks


def provenance(card: Scorecard) -> list[Block]:
    stated = card.conditions
    labels = dict.fromkeys(name.partition(" ")[2] for name in stated if name.startswith(_SIDES))
    rows = [
        [label, *(stated.get(f"{side} {label}") for side in _SIDES)]
        for label in labels
        if label not in ("config", "epoch")
    ]
    blocks: list[Block] = [Table(["", *_SIDES], rows)] if rows else []
    if "Command" in stated:
        blocks += ["This report was made by:", Command(stated["Command"])]
    listings: dict[str, str] = {}  # text -> title, so that one config is listed once
    for side in _SIDES:
        lines = [
            f"{key} = {as_typed(value)}"
            for key, value in keys_of(card, side).items()
            if not isinstance(value, dict)
        ]
        if text := "\n".join(lines) or card.conditions.get(f"{side} config", "").strip("{}"):
            listings[text] = "Every setting" if text in listings else f"{side} settings"
    return [*blocks, *(Listing(title, text) for text, title in listings.items())]
