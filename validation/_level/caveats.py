"""Reasons to take a level as provisional."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from validation._level.referents import FEWEST_ROWS
from validation._level.regions import Evidence
from validation._level.result import LevelReferent
from validation._rows.thinning import run_numbers

_ENOUGH_ROWS = 30
_NOTABLE_LIFT = 0.5  # levels


def caveats_of(
    best: LevelReferent,
    level_unpooled: float,
    standings: Sequence[LevelReferent],
    authorities: Mapping[str, int],
    evidence: Evidence,
    rows: np.ndarray,
) -> Iterator[str]:
    """`best` is the standing of the referent that gives the level, and `rows` are its rows."""
    interpolated = evidence.prediction.interpolated[rows]
    n_runs = len(np.unique(run_numbers(evidence.samples[rows])))
    if best.coverage == 0:
        yield (
            "The referent's conditions enclose no part of the scope, so the level is 0 for want of"
            f" evidence, whatever the fidelity. {best.zero_volume_reasons[0]}"
        )
    if best.n_independent < _ENOUGH_ROWS:
        yield (
            f"The referent has only {best.n_independent} independent rows. Chance alone can move"
            " the level by 1 or more."
        )
    elif best.n_independent < best.n_rows and 1 < n_runs < _ENOUGH_ROWS:
        yield (
            f"The referent's correlated rows come from only {n_runs} runs. If runs differ from one"
            " another, chance alone can move the level by 1 or more."
        )
    if best.level > level_unpooled + _NOTABLE_LIFT:
        yield (
            f"Against {best.name!r} alone the level is {level_unpooled:.1f}. The rest comes from"
            " pooling with lesser referents, which agree with the model better than it does."
        )
    if interpolated.any():
        yield (
            f"For {interpolated.sum()} of {len(interpolated)} referent rows, the model was not"
            " replicated in the same condition, and a local fit to its nearest rows stands in. The"
            " fit's error counts as spread, and can hide a bias: run the model in those conditions."
        )
    if any((region.model_std == 0) != (region.referent_std == 0) for region in best.regions):
        yield (
            "Where only one side has any spread, the fidelity is 0. If the model or the referent is"
            " deterministic or rounded, state its resolution."
        )
    judged = {standing.name for standing in standings}
    for name, authority in authorities.items():
        if name not in judged and authority >= best.authority:
            yield (
                f"The referent {name!r} has fewer than {FEWEST_ROWS} usable independent rows, so it"
                " could neither confirm nor overrule this level."
            )
