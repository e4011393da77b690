"""From the tests and the intervals to an answer, with the reasons where there is none."""

import math
from dataclasses import replace

import numpy as np

from validation._compare.emulator import bridge_is_fine
from validation._compare.evidence import ComparedUnits, Trial
from validation._compare.regression import by_condition
from validation._compare.result import MethodResult
from validation._compare.shuffles import extremity, share_as_large
from validation._estimate import Acceptability

_FEWEST_STRETCHES = 5  # with fewer, nothing shows that they are long enough
_STANDS_OUT = 0.1  # of α
_GROSS_SHARE = 0.5


def adjusted(trials: list[Trial]) -> list[MethodResult]:
    """The shuffled tests are adjusted together, exactly. Bonferroni's rule joins the others."""
    voters = [trial for trial in trials if trial.votes and not math.isnan(trial.result.p_value)]
    family = [trial.shuffled for trial in voters if trial.shuffled is not None]
    votes = len(voters) - len(family) + bool(family)
    joint = extremity(np.vstack(family))[1:] if family else np.zeros(0)
    results = []
    for trial in trials:
        p_value = trial.result.p_value if trial.votes else math.nan
        if trial.votes and trial.shuffled is not None:
            p_value = share_as_large(np.concatenate([extremity(trial.shuffled)[:1], joint]))[0]
        results.append(replace(trial.result, p_adjusted=float(np.minimum(p_value * votes, 1))))
    return results


def blind_spots(data: ComparedUnits) -> list[str]:
    """Why finding no difference would say little."""
    units, alpha = data.units, data.request.alpha
    doubts = []
    if data.reference.stated is not None:
        if data.request.law is not None and units.kind != "row":
            doubts.append("The rows are not independent, so only their mean could be tested.")
    elif data.shuffles.bridged and not bridge_is_fine(data):
        doubts.append(
            "The simulated conditions are too far apart to predict the live ones. Simulate at the"
            " live conditions."
        )
    elif not data.shuffles.could_reject:
        doubts.append(
            f"There are too few independent {units.plural} for anything but a gross difference in"
            f" the means to show. Simulate at least {math.ceil(2 / alpha) - 1} {units.plural} like"
            " the live ones."
        )
    elif not data.shuffles.use_most_rows:
        doubts.append(
            f"The live and simulated {units.plural} differ in length or in their conditions, so"
            " only their means could be tested."
        )
    elif data.shuffles.in_pairs:
        doubts.append(
            f"With one {units.kind} of each source in a condition, only an overall shift or a"
            " trend can show. Simulate each condition several times."
        )
    for part in data.differences.values():
        p_values = np.nan_to_num(part.cells.normal_p(), nan=1.0)
        stands_out = p_values * len(p_values) * len(data.parts) <= _STANDS_OUT * alpha
        if part.is_share:  # a few outcomes can never stand out further than this
            stands_out |= (np.abs(part.cells.value) >= _GROSS_SHARE) & (part.live.rows > 2)
        sides = np.column_stack([part.cells.value > 0, part.cells.value < 0])
        stands_out &= data.directed(sides)
        if stands_out.any():
            name = data.reference.cell_names[np.where(stands_out, p_values, 2).argmin()]
            where = f" at {name}" if name else ""
            doubts.append(
                f"The live mean stands out{where}, but so few {units.plural} cannot tell a fault"
                " from chance."
            )
            break
    return doubts


def gaps_in_evidence(data: ComparedUnits, margin: float) -> list[str]:
    """Why intervals inside the margin would not be enough."""
    reference, units, live = data.reference, data.units, data.samples.live
    part, doubts = data.differences[data.largest], []
    source, lone = "live test", part.live.lone
    if not lone.any() and reference.stated is None:
        source, lone = "simulation", part.sim.lone
    if lone.any():
        where = f"{lone.sum()} of the {len(lone)} conditions" if len(lone) > 1 else "the table"
        doubts.append(
            f"In {where} the {source} has only one {units.kind}. To be within the margin takes at"
            " least two of each."
        )
    elif units.kind == "stretch" and units.count(live) < _FEWEST_STRETCHES:
        doubts.append("The series is too short beside its correlation time to fix its mean.")
    if reference.continuous:
        sizes = np.abs(reference.scatter(part.values))
        usual = max(2 * sizes[~live].max(initial=0), 8 * sizes[live].mean())
        excess = np.abs(reference.departures(part.values)) * live - usual
        if excess.max() > margin:
            place = data.samples.describe(int(excess.argmax()))
            doubts.append(f"The one live row at {place} lies far beyond the margin.")
    return doubts


def acceptability(
    data: ComparedUnits, margin: float, differs: bool, doubted: bool
) -> Acceptability:
    """Within only if every interval is. Outside needs a rejection and adjusted intervals."""
    alpha = data.request.alpha
    estimates = [data.difference, *by_condition(data, alpha)]
    if not doubted and all(-margin < part.low and part.high < margin for part in estimates):
        return "within"
    estimates[1:] = by_condition(data, alpha / len(estimates))
    beyond = any(part.low > margin or part.high < -margin for part in estimates)
    if data.request.alternative != "two-sided":  # the margin has two sides, whatever was tested
        differs |= data.cells_p <= alpha
    return "outside" if beyond and differs else "undecided"
