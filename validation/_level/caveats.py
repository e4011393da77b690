"""Reasons to take a level as provisional."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from validation._level.evidence import Referent, ReferentRows, are_counts
from validation._level.referents import FEWEST_ROWS
from validation._level.result import LevelReferent, LevelRegion

_ENOUGH_ROWS = 30
_TAIL_ROWS = 3
_NOTABLE_LIFT = 0.5  # levels
_NOTABLE_GAP, _CHANCE_SIGMAS = 0.1, 3.5  # between rates


def caveats_of(
    best: LevelReferent,
    level_unpooled: float,
    standings: Sequence[LevelReferent],
    authorities: Mapping[str, int],
    evidence: ReferentRows,
    lead: Referent,
) -> Iterator[str]:
    """`lead` is the referent that gives the level, and `best` is its standing."""
    interpolated = evidence.prediction.interpolated[lead.rows]
    n_runs = lead.n_runs
    if best.coverage == 0:
        yield (
            "The referent's conditions enclose no part of the scope, so the level is 0 for want of"
            f" evidence, whatever the fidelity. {best.zero_volume_reasons[0]}"
        )
    correlated = best.n_independent < best.n_rows
    if correlated and 1 < n_runs < _ENOUGH_ROWS:
        yield (
            f"The referent's correlated rows come from only {n_runs} runs. If runs differ from one"
            " another, chance alone can move the level by 1 or more."
        )
    elif best.n_independent < _ENOUGH_ROWS:
        yield (
            f"The referent has only {best.n_independent} independent rows. Chance alone can move"
            " the level by 1 or more."
        )
    elif best.n_effective < _ENOUGH_ROWS / 2:
        yield (
            f"Much of the scope rests on a few rows: the referent's {best.n_independent} are worth"
            f" only {best.n_effective:.0f} evenly spread ones. Chance alone can move the level by 1"
            " or more."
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
            " fit's own error can move the level: run the model in those conditions."
        )
    if any((region.model_std == 0) != (region.referent_std == 0) for region in best.regions):
        yield (
            "Where only one side has any spread, the fidelity is 0. If the model or the referent is"
            " deterministic or rounded, state its resolution."
        )
    if evidence.distribution != "binomial" and (tail := _tail_share(evidence, lead)) > 0.5:
        yield (
            f"The {_TAIL_ROWS} farthest rows make up {100 * tail:.0f} % of the referent's variance,"
            " so its spread is unsteady, and the level too. If the response is a size, such as a"
            " miss distance or a power, give its logarithm."
        )
    is_counted = evidence.distribution == "binomial" or are_counts(evidence.samples.values)
    if is_counted and (apart := list(filter(_rates_differ, best.regions))):
        worst = max(apart, key=_gap)
        yield (
            f"The model's rate is {worst.model_mean:.2f} where the referent's is"
            f" {worst.referent_mean:.2f} ({worst.where}). The level charges little for that, since"
            " it measures a bias against the scatter of single outcomes. Judge the rates with"
            " `compare --margin`."
        )
    judged = {standing.name for standing in standings}
    for name, authority in authorities.items():
        if name not in judged and authority >= best.authority:
            yield (
                f"The referent {name!r} has fewer than {FEWEST_ROWS} usable independent rows, so it"
                " could neither confirm nor overrule this level."
            )


def _gap(region: LevelRegion) -> float:
    return abs(region.model_mean - region.referent_mean)


def _rates_differ(region: LevelRegion) -> bool:
    error = max(region.model_std, region.referent_std) / region.n_independent**0.5
    is_rare = min(region.model_mean, region.referent_mean) < 1
    return is_rare and _gap(region) > max(_NOTABLE_GAP, _CHANCE_SIGMAS * error)


def _tail_share(evidence: ReferentRows, lead: Referent) -> float:
    """Of the squared departures, the share in the few largest. Zero if all rows are few."""
    departure = evidence.prediction.departure[lead.rows]
    squares = np.sort((departure - np.median(departure)) ** 2)
    if len(squares) < 2 * _ENOUGH_ROWS or squares[-1] < 25:
        return 0.0
    return float(squares[-_TAIL_ROWS:].sum() / squares.sum())
