"""Whether a mismatch is small enough to accept."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from validation._checks import check
from validation._errors import InputError
from validation._estimate import Acceptability, Estimate, acceptability_of
from validation._scoring.records import Result
from validation._units import interval_of, is_ratio, quantity

_MOST_NAMES_OFFERED = 12


class FoundMismatch(NamedTuple):
    """Something that the verdict found."""

    what: str
    sized_by: tuple[str, ...]
    """The estimates that together give its size. Empty if there are none."""


def checked_margins(margins: object, known: Sequence[str]) -> dict[str, float]:
    if not isinstance(margins, Mapping):
        raise InputError(f"margins must map names of estimates to sizes, not {margins!r}")
    for name, margin in margins.items():
        if name not in known:
            offered = ", ".join(known[:_MOST_NAMES_OFFERED])
            more = ", …" if len(known) > _MOST_NAMES_OFFERED else ""
            raise InputError(
                f"margins: {name!r} is not estimated here; choose from {offered}{more}"
            )
        check(f"margins: {name}", margin, float, above=0)
        if is_ratio(name) and margin == 1:
            raise InputError(f"margins: {name} must be a factor, such as 1.2, or a share, as 0.2")
    return {name: float(margin) for name, margin in margins.items()}


def limits_of(name: str, margin: float) -> tuple[float, float]:
    """A ratio's margin is a factor either way if it is above 1, and else a share either way."""
    if not is_ratio(name):
        return -margin, margin
    return (1 / margin, margin) if margin > 1 else (1 - margin, 1 + margin)


def limits_in_words(estimate: Estimate, margin: float) -> str:
    if is_ratio(estimate.name):
        return "{:.3g} to {:.3g}".format(*limits_of(estimate.name, margin))
    return f"±{quantity(margin, estimate.unit, 6)}"


def judge_margins(
    margins: Mapping[str, float],
    estimates: Mapping[str, Estimate],
    mismatches: Collection[FoundMismatch],
    result: Result,
    words: Callable[[str], str],
) -> tuple[Acceptability, str]:
    """ "Within" needs every interval inside its margin, and a margin on all that was found."""
    sized = {name: estimates.get(name, Estimate(name, math.nan)) for name in margins}
    answers = {n: acceptability_of(e, *limits_of(n, margins[n])) for n, e in sized.items()}

    def told(answer: Acceptability) -> str:
        return "; ".join(
            f"{words(name)} is {interval_of(e)}, and the margin is"
            f" {limits_in_words(e, margins[name])}"
            for name, e in sized.items()
            if answers[name] == answer
        )

    if outside := told("outside"):
        return "outside", f"The mismatch is too large to accept: {outside}."
    if undecided := told("undecided"):
        return "undecided", f"This observation cannot tell: {undecided}."
    for mismatch in mismatches:
        lacking = [name for name in mismatch.sized_by if name not in margins]
        if lacking or not mismatch.sized_by:
            why = f"{' and '.join(lacking)} would need one" if lacking else "no estimate sizes it"
            return "undecided", (
                f"The margins are met, but none covers {mismatch.what}, which was found: {why}."
            )
    if result == "inconclusive":
        return "undecided", "The margins are met, but the verdict itself is inconclusive."
    return "within", f"Any mismatch is small enough to accept: {told('within')}."
