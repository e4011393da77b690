"""From rows to a verdict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from validation._compare import emulator, verdict
from validation._compare.choice import COMBO_PARTS, Choice, choose
from validation._compare.comparison import ComparedData, Comparison
from validation._compare.coverage import usable_rows
from validation._compare.evidence import ComparedUnits, Trial
from validation._compare.oddities import oddities
from validation._compare.regression import by_condition, regress, worst_condition
from validation._compare.request import CompareRequest
from validation._compare.result import Alternative, Distribution, Method, Result
from validation._compare.series_error import RunSeries, curves_of, integral_square_error
from validation._compare.stated import one_sample
from validation._compare.two_sample import TESTS, mean_test, p_tails
from validation._compare.units import units_of
from validation._errors import InputError
from validation._estimate import Estimate
from validation._rows.columns import are_categories, category_codes
from validation._rows.samples import Samples, gather

BRIDGED = (
    "The sources were run in different conditions, so the simulation was interpolated, and the"
    " intervals allow for that. Simulating at the live conditions gives a sharper answer."
)


def compare(
    response: ArrayLike,
    source: ArrayLike,
    factors: Mapping[str, ArrayLike] | None = None,
    *,
    time: ArrayLike | None = None,
    run: ArrayLike | None = None,
    methods: Sequence[Method] | None = None,
    distribution: Distribution | None = None,
    margin: float | None = None,
    alpha: float = 0.05,
    seed: int = 0,
    alternative: Alternative = "two-sided",
    against: Any = None,
) -> Comparison:
    """Compare live with simulated results, given as the columns of one table.

    Args:
        response: Numbers, named categories, or the (row, 2) coordinates of misses.
        source: "live" or "sim" for each row.
        factors: Name -> each row's condition, as numbers or text.
        time, run: Rows of one run, or neighbours in time that correlate, count as one.
        methods, distribution: By default they are chosen from the data.
        margin: The largest acceptable difference in means, in the response's unit.
        alpha: The risk of calling a valid simulation different.
        seed: Of the resampling.
        alternative: "greater" or "less" asks only whether live lies above, or below.
        against: A number or a SciPy distribution that stands in for the simulation.

    Returns:
        Whether they differ, by how much, and whether that is within the margin.

    Example:
        >>> import numpy as np, validation
        >>> miss_m = np.random.default_rng(0).normal([0] * 200 + [2] * 20)
        >>> validation.compare(miss_m, ["sim"] * 200 + ["live"] * 20).result
        'different'
    """
    request = CompareRequest(methods, distribution, margin, alpha, seed, alternative, against)
    values, second, labels = _split(response, distribution)
    samples = gather(values, source, factors or {}, time, run, second)
    return analyse(samples, request, [], labels).result()


def _split(response: Any, distribution: Distribution | None) -> tuple[Any, Any, list[str]]:
    """The response as numbers, its second coordinate, and the names of its categories or axes."""
    try:
        values = np.asarray(response, float)
    except (TypeError, ValueError):
        text = np.asarray(response, object)
        if text.ndim != 1 or not (distribution == "categorical" or are_categories(text)):
            return response, None, []  # for `gather` to refuse
        codes, labels = category_codes(text)
        return codes, None, labels
    if values.ndim == 2 and values.shape[1] == 2:
        return values[:, 0], values[:, 1], ["x", "y"]
    return values, None, []


def analyse(
    samples: Samples, request: CompareRequest, notes: list[str], labels: list[str]
) -> ComparedData:
    """`labels` name the categories that the values number, or the two axes of a miss."""
    if labels and samples.second is None:
        request = replace(request, distribution="categorical")
    reference, doubts, mostly_lost = usable_rows(samples, request, notes)
    if reference is None:
        return ComparedData(_unanswered(request, doubts, notes))
    samples, alpha, margin = reference.samples, request.alpha, request.margin
    choice = choose(reference, request)
    parts = _parts(samples, choice.distribution, labels)
    if choice.distribution in ("binary", "categorical") and margin is not None and margin >= 1:
        raise InputError(f"the margin of a rate is a share below 1, not {margin:g}")
    units = units_of(reference, next(iter(parts.values())), notes)
    data = ComparedUnits(reference, units, parts, choice.distribution, request)
    if reference.bridge is not None:
        notes.append(BRIDGED)
    notes += oddities(data)

    curves = curves_of(data)
    trials = _trials(data, choice, curves, notes)
    results = verdict.adjusted(trials + _checks(data, trials))
    votes = [test.p_adjusted for test in results if not math.isnan(test.p_adjusted)]
    result: Result = "different"
    gaps = doubts + (verdict.gaps_in_evidence(data, margin) if margin else [])
    blind = [] if min(votes, default=1) <= alpha else verdict.blind_spots(data)
    if min(votes, default=1) > alpha:
        result = "inconclusive" if blind or mostly_lost or not votes else "undetected"
    acceptability = None
    if margin:
        acceptability = verdict.acceptability(data, margin, result == "different", bool(gaps))
    difference, n_live = data.differences[data.largest], units.count(samples.live)
    power, needed = difference.power(margin, n_live, alpha) if margin else (None, None)
    comparison = replace(
        _unanswered(request, blind + (doubts if acceptability == "outside" else gaps), notes),
        result=result,
        p_value=min(votes, default=math.nan),
        n_live=n_live,
        n_sim=units.count(~samples.live),
        unit=units.kind,
        rows_live=int(samples.live.sum()),
        rows_sim=int((~samples.live).sum()),
        distribution=choice.distribution,
        design=choice.design,
        size=choice.size,
        reasons=choice.reasons,
        tests=results[: len(trials)],
        checks=results[len(trials) :],
        difference=data.difference,
        by_condition=by_condition(data, alpha),
        intervals=emulator.intervals(data),
        acceptability=acceptability,
        detectable=difference.detectable(alpha),
        power=power,
        n_live_needed=needed,
        tau=units.tau,
        p_tails=p_tails(data).tolist() if "fisher_combined" in choice.methods else [],
    )
    return ComparedData(comparison, data, curves)


def _parts(
    samples: Samples, distribution: Distribution, labels: list[str]
) -> dict[str, np.ndarray]:
    if samples.second is not None:
        return {f"mean {labels[0]}": samples.values, f"mean {labels[1]}": samples.second}
    if distribution != "categorical":
        return {"success rates" if distribution == "binary" else "means": samples.values}
    return {
        f"share of {labels[int(code)] if labels else format(code, 'g')}": 1.0
        * (samples.values == code)
        for code in np.unique(samples.values)
    }


def _trials(
    data: ComparedUnits, choice: Choice, curves: RunSeries | None, notes: list[str]
) -> list[Trial]:
    methods = choice.methods
    if data.reference.stated is not None:
        return [one_sample(method, data) for method in methods]
    trials = [TESTS[method](data) for method in methods if method in TESTS]
    if "combo" in methods:  # it casts one vote for its three parts
        trials = [t._replace(votes=t.votes and t.result.method not in COMBO_PARTS) for t in trials]
    if "regression" in methods:
        trials += regress(data, notes)
    if "emulation" in methods:
        trials.append(emulator.emulation(data))
    if "conditions" in methods:
        trials.append(worst_condition(data))
    if "ise" in methods or (curves and data.request.is_open and data.distribution != "binary"):
        if curves is None:
            raise InputError("ise needs no factors, and three or more times that every run has")
        trials.append(integral_square_error(curves, data))
    return trials


def _checks(data: ComparedUnits, trials: list[Trial]) -> list[Trial]:
    """Tests of what the chosen ones cannot see."""
    stated, checks = data.reference.stated is not None, []
    if not any(trial.votes for trial in trials):
        checks.append(one_sample("t", data) if stated else mean_test(data))
    if not data.request.is_open:
        return checks
    if data.reference.cell.any() or data.samples.second is not None:
        checks.append(worst_condition(data, from_means=stated))
    if data.is_exact and data.reference.bridge is not None:  # the shuffles leave those rows out
        checks.append(worst_condition(data, from_means=True))
    has_spread = data.distribution in ("symmetric", "skewed") and not stated
    if has_spread and all(trial.result.method != "emulation" for trial in trials):
        checks.append(emulator.emulation(data))
    return checks


def _unanswered(request: CompareRequest, doubts: list[str], notes: list[str]) -> Comparison:
    return Comparison(
        result="inconclusive",
        p_value=math.nan,
        alpha=request.alpha,
        seed=request.seed,
        n_live=0,
        n_sim=0,
        distribution=request.distribution or "symmetric",
        design="designed",
        size="small",
        reasons=[],
        tests=[],
        difference=Estimate("difference in means", math.nan),
        by_condition=[],
        intervals={},
        margin=request.margin,
        acceptability="undecided" if request.margin else None,
        detectable=math.nan,
        power=None,
        n_live_needed=None,
        tau=None,
        notes=list(dict.fromkeys(notes)),
        doubts=doubts,
        alternative=request.alternative,
        against=request.stated_name,
    )
