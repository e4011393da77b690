"""From rows to a validation level."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from validation._checks import check
from validation._errors import InputError
from validation._level.caveats import caveats_of
from validation._level.coverage import cells_in
from validation._level.evidence import Referent, ReferentRows, are_counts
from validation._level.formulas import authority_weight, local_level, unproven_levels
from validation._level.level import ValidationLevel
from validation._level.prediction import predict
from validation._level.referents import (
    FEWEST_ROWS,
    Authority,
    authorities,
    ranked_referents,
    sides,
)
from validation._level.regions import regions_of
from validation._level.result import Family, LevelReferent, LevelRegion
from validation._level.scope import Extent, Places, Scope, scope_of, without
from validation._level.wild import wild_caveat, wild_model_row
from validation._rows.samples import Samples, gather, source_names


@dataclass(frozen=True)
class LevelRequest:
    scope: Mapping[str, Extent] = field(default_factory=dict)
    authority: Authority = None
    distribution: Family | None = None
    resolution: float = 0.0
    model_resolution: float | None = None
    exclude: Sequence[Mapping[str, Extent]] = ()

    def __post_init__(self) -> None:
        check("distribution", self.distribution, Family | None)
        check("resolution", self.resolution, float, at_least=0)
        check("model_resolution", self.model_resolution, float | None, at_least=0)


class Assessment(NamedTuple):
    """A result, and for its figure the deciding referent's rows with the fidelity at each."""

    result: ValidationLevel
    scope: Scope
    places: Places
    row_fidelity: np.ndarray
    response: str = "the response"

    def drawable(self) -> ValidationLevel:
        """The result, able to draw itself. The rows are no field, so that `asdict` skips them."""
        vars(self.result)["_assessment"] = self
        return self.result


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
    exclude: Sequence[Mapping[str, Extent]] = (),
) -> ValidationLevel:
    """Give a model a validation level from 0 to 9, given the columns of one table.

    Args:
        response: The numbers to judge.
        source: "sim" or "model" for each row, or else a referent's name.
        factors: Name -> each row's condition.
        scope: For each factor `(low, high)`, `(low, high, "log")` or a set of levels.
        authority: Each referent's, from 1 to 9, or that of the only one. "live" has 8.
        distribution: For pooling several referents.
        resolution, model_resolution: The smallest step, in the response's unit.
        time, run: These reveal correlated rows.
        exclude: Combinations that cannot occur, each in the form of `scope`.

    Returns:
        The level, with its fidelity, authority and coverage.

    Example:
        >>> import numpy as np, validation
        >>> miss_m = np.random.default_rng(0).normal(size=600)
        >>> round(validation.level(miss_m, ["sim", "live"] * 300).level)
        8
    """
    request = LevelRequest(
        scope or {}, authority, distribution, resolution, model_resolution, exclude
    )
    names = source_names(source)
    samples = gather(response, sides(names), factors or {}, time, run)
    return assess(samples, names, request, []).drawable()


def assess(
    samples: Samples, names: np.ndarray, request: LevelRequest, notes: list[str]
) -> Assessment:
    levels = authorities(names, request.authority, notes)
    samples, names = _complete(samples, names, notes)
    samples = samples.without_constant_factors(notes, kept=request.scope)
    # Rare events can all be 0 on one side by chance, which without a step would look exact.
    if request.resolution == 0 and request.model_resolution is None and are_counts(samples.values):
        request = replace(request, resolution=1.0)
        notes.append("The response holds small counts, so its resolution was taken as 1.")
    caveats: list[str] = []
    scope = without(scope_of(samples, request.scope, caveats), samples, request.exclude)
    cells_in(scope)  # refuses a scope of which nothing is left
    evidence = _evidence(samples, scope, request)
    if (wild := wild_model_row(evidence)) is not None:
        caveats.append(wild_caveat(samples, wild, "the model"))
        kept = np.arange(len(samples)) != wild
        evidence, names = _evidence(samples[kept], scope, request), names[kept]
    usable = _usable(evidence, scope, notes)
    members = {name: usable & (names == name) for name in levels}
    referents = ranked_referents(evidence, scope, members, levels, notes, caveats)
    led = [
        _led_by(referents[rank:], evidence)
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
    unpooled = _led_by([lead], evidence)[0] if lead is not referents[-1] else best
    caveats += caveats_of(best, unpooled.level, standings, levels, evidence, lead)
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
        [exclusion.text for exclusion in scope.exclusions],
    )
    return Assessment(result, scope, evidence.places[rows], row_fidelity)


def _evidence(samples: Samples, scope: Scope, request: LevelRequest) -> ReferentRows:
    places, step = scope.locate(samples), request.resolution
    model_step = step if request.model_resolution is None else request.model_resolution
    prediction = predict(
        samples.values, ~samples.live, samples.condition, places, max(step, model_step)
    )
    family = _family(samples.values, request.distribution)
    return ReferentRows(samples, places, prediction, family, step, model_step)


def _complete(samples: Samples, names: np.ndarray, notes: list[str]) -> tuple[Samples, np.ndarray]:
    kept = ~samples.incomplete
    for side, rows in (("referent", samples.live), ("model", ~samples.live)):
        if not kept[rows].any():
            raise InputError(f"every {side} row lacks a value")
    if not kept.all():
        notes.append(f"Left out {np.sum(~kept)} of the {len(kept)} rows: a value is missing.")
    samples = samples[kept]
    if samples.run is not None and len(set(zip(names[kept], samples.run, strict=True))) == len(
        samples
    ):
        samples = replace(samples, run=None)  # it only numbers the rows
    return samples, names[kept]


def _family(values: np.ndarray, asked: Family | None) -> Family:
    outcomes = np.isin(values, (0, 1))
    if asked == "binomial" and not outcomes.all():
        raise InputError(f"a binomial response is 0 or 1, not {values[~outcomes][0]:g}")
    if asked == "weibull" and values.min() <= 0:
        raise InputError(f"a Weibull response is positive, not {values.min():g}")
    return asked or ("binomial" if outcomes.all() else "normal")


def _usable(evidence: ReferentRows, scope: Scope, notes: list[str]) -> np.ndarray:
    """Marks the referents' rows that the model can be held against."""
    usable = evidence.samples.live.copy()
    for kept, cause in (
        (evidence.places.inside, "they lie outside the scope"),
        (scope.allows(evidence.places.cube, evidence.places.levels), "they are excluded"),
        (~np.isnan(evidence.prediction.mean), "the model has no rows in or around their condition"),
    ):
        if not kept[usable].any():
            raise InputError(f"none of the referents' rows can be used: {cause}")
        if dropped := np.sum(usable & ~kept):
            notes.append(f"Left out {dropped} of {usable.sum()} referent rows: {cause}.")
        usable &= kept
    return usable


def _led_by(
    referents: Sequence[Referent], evidence: ReferentRows
) -> tuple[LevelReferent, np.ndarray, np.ndarray]:
    """The first referent's standing, its rows, and the fidelity at each."""
    lead, covered = referents[0], referents[0].covered
    regions, row_fidelity = regions_of(evidence, referents)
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
        lead.worth(covered.row_shares),
    )
    return standing, lead.rows, row_fidelity


def _mean_level(regions: Sequence[LevelRegion], authority: int, coverage: float) -> float:
    """Were fidelities averaged instead, a model wrong in half the scope would lose only 1.4."""
    return sum(
        region.share * local_level(authority, region.fidelity, coverage) for region in regions
    )


def _overruled(standing: LevelReferent, standings: Sequence[LevelReferent]) -> LevelReferent:
    """No referent vouches for more than its rows can show, or one of as much authority found."""
    levels = (
        _mean_level(other.regions, standing.authority, standing.coverage)
        for other in standings
        if other.authority >= standing.authority
    )
    ceiling = local_level(standing.authority, 1, standing.coverage)
    ceiling -= unproven_levels(max(standing.n_effective, FEWEST_ROWS))
    return replace(standing, level=max(0.0, min(ceiling, *levels)))
