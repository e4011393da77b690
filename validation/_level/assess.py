"""From rows to a validation level."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from validation._errors import InputError
from validation._level.caveats import caveats_of
from validation._level.coverage import coverage_of
from validation._level.formulas import authority_weight, local_level
from validation._level.prediction import predict
from validation._level.referents import (
    FEWEST_ROWS,
    Authority,
    authorities,
    ranked_referents,
    sides,
    source_names,
)
from validation._level.regions import Evidence, Referent, judge, split
from validation._level.result import Family, LevelReferent, LevelRegion, ValidationLevel
from validation._level.scope import Extent, Places, Scope, scope_of
from validation._rows.samples import Samples, gather, is_numeric


@dataclass(frozen=True)
class Request:
    scope: Mapping[str, Extent] = field(default_factory=dict)
    authority: Authority = None
    distribution: Family | None = None
    resolution: float = 0.0
    model_resolution: float | None = None

    def __post_init__(self) -> None:
        if self.distribution not in (None, *get_args(Family)):
            raise InputError(f"the distribution must be one of {', '.join(get_args(Family))}")
        for step in (self.resolution, self.model_resolution or 0):
            if not 0 <= step < math.inf:
                raise InputError(f"a resolution must be finite and not negative, not {step:g}")


class Assessment(NamedTuple):
    """A result, and for its figure the deciding referent's rows with the fidelity at each."""

    result: ValidationLevel
    scope: Scope
    places: Places
    row_fidelity: np.ndarray


def level(
    response: ArrayLike,
    source: ArrayLike,
    factors: Mapping[str, ArrayLike] | None = None,
    *,
    scope: Mapping[str, Extent] | None = None,
    authority: Authority = None,
    distribution: Family | None = None,
    resolution: float = 0.0,
    model_resolution: float | None = None,
    time: ArrayLike | None = None,
    run: ArrayLike | None = None,
) -> ValidationLevel:
    """A model's validation level from 0 to 9, given the columns of one table.

    `source` holds "sim" or "model", or a referent's name. `authority` gives each name its level
    from 1 to 9, or is the level of the only referent; "live" has 8 unless given. `scope` gives each
    factor `(low, high)`, `(low, high, "log")` or a set of levels. `resolution` is the referent's,
    and the model's unless that is given. `time`, and `run` if there are several series, reveal
    correlated rows.

    Raises InputError for data that cannot be judged.
    """
    request = Request(scope or {}, authority, distribution, resolution, model_resolution)
    names = source_names(source)
    samples = gather(response, sides(names), factors or {}, time, run)
    return assess(samples, names, request, []).result


def assess(samples: Samples, names: np.ndarray, request: Request, notes: list[str]) -> Assessment:
    levels = authorities(names, request.authority, notes)
    samples, names = _complete(samples, names, notes)
    caveats: list[str] = []
    scope = scope_of(samples, request.scope, caveats)
    places = scope.locate(samples)
    evidence = Evidence(
        samples,
        places,
        predict(samples, places),
        _family(samples.values, request.distribution),
        request.resolution,
        request.resolution if request.model_resolution is None else request.model_resolution,
    )
    usable = _usable(evidence, notes)
    members = {name: usable & (names == name) for name in levels}
    referents = ranked_referents(samples, members, levels, notes)
    led = [
        _led_by(referents[rank:], evidence, scope)
        for rank, referent in enumerate(referents)
        if referent.n_independent >= FEWEST_ROWS
    ]
    if not led:
        most = max(referent.n_independent for referent in referents)
        raise InputError(
            f"a referent needs {FEWEST_ROWS} independent rows inside the scope, but the most that"
            f" one has is {most}"
        )
    standings = [_overruled(standing, [other for other, _, _ in led]) for standing, _, _ in led]
    chosen = int(np.argmax([standing.level for standing in standings]))
    best, (_, rows, row_fidelity) = standings[chosen], led[chosen]
    lead = next(referent for referent in referents if referent.name == best.name)
    unpooled = _led_by([lead], evidence, scope)[0] if lead is not referents[-1] else best
    caveats += caveats_of(best, unpooled.level, standings, levels, evidence, rows)
    result = ValidationLevel(
        best.level,
        best.fidelity,
        best.authority,
        best.coverage,
        best.name,
        standings,
        evidence.distribution,
        scope.describe(),
        caveats,
        notes,
    )
    return Assessment(result, scope, places[rows], row_fidelity)


def _complete(samples: Samples, names: np.ndarray, notes: list[str]) -> tuple[Samples, np.ndarray]:
    kept = ~np.isnan(samples.values)
    for column in (*samples.factors.values(), samples.time):
        if column is not None:
            kept &= ~np.isnan(column) if is_numeric(column) else column != ""
    for side, rows in (("referent", samples.live), ("model", ~samples.live)):
        if not kept[rows].any():
            raise InputError(f"every {side} row lacks a value")
    if not kept.all():
        notes.append(f"Left out {np.sum(~kept)} of the {len(kept)} rows: a value is missing.")
    return samples[kept], names[kept]


def _family(values: np.ndarray, asked: Family | None) -> Family:
    outcomes = np.isin(values, (0, 1))
    if asked == "binomial" and not outcomes.all():
        raise InputError(f"a binomial response is 0 or 1, not {values[~outcomes][0]:g}")
    if asked == "weibull" and values.min() <= 0:
        raise InputError(f"a Weibull response is positive, not {values.min():g}")
    return asked or ("binomial" if outcomes.all() else "normal")


def _usable(evidence: Evidence, notes: list[str]) -> np.ndarray:
    """Marks the referents' rows that the model can be held against."""
    usable = evidence.samples.live.copy()
    for kept, cause in (
        (evidence.places.inside, "they lie outside the scope"),
        (~np.isnan(evidence.prediction.mean), "the model has no rows in or around their condition"),
    ):
        if not kept[usable].any():
            raise InputError(f"none of the referents' rows can be used: {cause}")
        if dropped := np.sum(usable & ~kept):
            notes.append(f"Left out {dropped} of {usable.sum()} referent rows: {cause}.")
        usable &= kept
    return usable


def _led_by(
    referents: Sequence[Referent], evidence: Evidence, scope: Scope
) -> tuple[LevelReferent, np.ndarray, np.ndarray]:
    """The first referent's standing, its rows, and the fidelity at each."""
    lead = referents[0]
    covered = coverage_of(evidence.places[lead.rows], scope)
    others = np.concatenate([referent.rows for referent in referents])[len(lead.rows) :]
    regions, row_fidelity = [], np.empty(len(lead.rows))
    for rows in split(evidence, lead, others):
        own = np.isin(lead.rows, rows)
        regions.append(judge(evidence, rows, referents, float(covered.row_shares[own].sum())))
        row_fidelity[own] = regions[-1].fidelity
    standing = LevelReferent(
        lead.name,
        lead.authority,
        authority_weight(lead.authority),
        len(lead.rows),
        lead.n_independent,
        _mean_level(regions, lead.authority, covered.coverage),
        sum(region.share * region.fidelity for region in regions),
        covered.coverage,
        covered.volume,
        covered.density,
        covered.zero_volume_reasons,
        regions,
    )
    return standing, lead.rows, row_fidelity


def _mean_level(regions: Sequence[LevelRegion], authority: int, coverage: float) -> float:
    """Were fidelities averaged instead, a model wrong in half the scope would lose only 1.4."""
    return sum(
        region.share * local_level(authority, region.fidelity, coverage) for region in regions
    )


def _overruled(standing: LevelReferent, standings: Sequence[LevelReferent]) -> LevelReferent:
    """A referent cannot vouch for more fidelity than one of as much authority has found."""
    levels = (
        _mean_level(other.regions, standing.authority, standing.coverage)
        for other in standings
        if other.authority >= standing.authority
    )
    return replace(standing, level=min(levels))
