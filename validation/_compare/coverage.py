"""Which rows can be compared, and what is lost with the others."""

from dataclasses import replace

import numpy as np

from validation._compare.reference import Reference
from validation._compare.request import CompareRequest
from validation._errors import InputError
from validation._rows.samples import Samples, is_numeric

_MOST_LEVELS = 500
_MANY_BLANKS, _BLANKS_AT_AN_END = 10, 4
_UNSHARED = "the other source lacks their condition"


def usable_rows(
    samples: Samples, request: CompareRequest, notes: list[str]
) -> tuple[Reference | None, list[str], bool]:
    """The rows, if any; why they cannot stand for all the live ones; and whether most are lost."""
    stated = None if request.against is None else request.stated_mean
    if stated is not None:
        if samples.live.any() and not samples.live.all():
            notes.append("The simulated rows were left out, since a stated reference stands in.")
            samples = samples[samples.live]
        samples = replace(samples, live=np.ones(len(samples), bool))
    elif samples.live.all() or not samples.live.any():
        raise InputError(f"there are no {'simulated' if samples.live.any() else 'live'} rows")
    given, doubts = samples.live.sum(), []
    whole, samples = samples, _without(samples, samples.incomplete, "a value is missing", notes)
    if 2 * samples.live.sum() < given:
        doubts.append("Most of the live rows lack a value, and the rest may not be typical.")
    reference = Reference(_varying(samples, notes), stated)
    if not doubts and (blank := _in_blank_conditions(whole, reference)).any():
        first = whole.condition == whole.condition[blank.argmax()]
        place = whole.describe(blank if reference.continuous else blank & first)
        doubts.append(
            f"Most or all of the live rows at {place} lack a value, so the simulation could not be"
            " judged there."
        )
    lost = samples.live & ~reference.covered
    if lost.any():
        others = len(np.unique(samples.condition[lost])) - 1
        doubts.append(
            f"The simulation does not cover {samples.describe(int(lost.argmax()))}"
            + (f", nor {others} more of the live conditions" if others else "")
            + f". That leaves {lost.sum()} of the {samples.live.sum()} live rows unjudged."
        )
        if lost[samples.live].all():
            _refuse_if_hopeless(reference.samples)
            return None, doubts, True
    if stated is None:
        used = reference.nearness[np.unique(samples.condition[samples.live])].sum(axis=0) > 0
        # A bridge needs the neighbours of its neighbours too.
        idle = ~samples.live & ~used[samples.condition] & reference.matched[~lost].all()
        if (lost | idle).any():
            reference = Reference(_varying(_without(samples, lost | idle, _UNSHARED, notes), notes))
            if not reference.covered[reference.samples.live].all():
                return usable_rows(reference.samples, request, notes)[0], doubts, True
    return reference, doubts, bool(2 * reference.samples.live.sum() < given)


def _in_blank_conditions(whole: Samples, kept: Reference) -> np.ndarray:
    """The live rows without a result, where chance dropouts are no likely reason."""
    if not whole.factors:
        return np.zeros(len(whole), bool)
    blank = whole.live & whole.incomplete & ~whole.unplaced
    left = np.bincount(whole.condition, whole.live & ~whole.incomplete)[whole.condition]
    gone = np.bincount(whole.condition, blank)[whole.condition]
    marked = (gone >= _MANY_BLANKS) & (gone > left)
    if not kept.continuous:
        return blank & (marked | (left == 0))
    for name in kept.continuous:
        levels, known = whole.factors[name], kept.samples.factors[name][kept.samples.live]
        for beyond in blank & (levels < known.min()), blank & (levels > known.max()):
            if beyond.sum() >= _BLANKS_AT_AN_END:
                return beyond
    return blank & marked


def _varying(samples: Samples, notes: list[str]) -> Samples:
    for name, levels in samples.factors.items():
        if not is_numeric(levels) and (count := len(np.unique(levels))) > _MOST_LEVELS:
            raise InputError(f"the factor {name!r} has {count} levels; the limit is {_MOST_LEVELS}")
    return samples.without_constant_factors(notes)


def _refuse_if_hopeless(samples: Samples) -> None:
    for levels in samples.factors.values():
        if not is_numeric(levels) and not samples.shares(levels).any():
            raise InputError(f"none of the live rows can be used: {_UNSHARED}")
        if is_numeric(levels) and not np.ptp(levels[~samples.live]):
            raise InputError(
                "the factors cannot be told from the source: simulate at the live conditions,"
                " or vary each factor in the simulation"
            )


def _without(samples: Samples, dropped: np.ndarray, cause: str, notes: list[str]) -> Samples:
    if not len(samples):
        raise InputError("there are no rows")
    for name, side in (("live", samples.live), ("simulated", ~samples.live)):
        if count := dropped[side].sum():
            if count == side.sum():
                raise InputError(f"none of the {name} rows can be used: {cause}")
            notes.append(f"Left out {count} of the {side.sum()} {name} rows: {cause}.")
    return samples[~dropped]
