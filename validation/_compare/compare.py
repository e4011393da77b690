"""From rows to a verdict."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from validation._compare import effects, emulator
from validation._compare.choice import COMBO_PARTS, choose
from validation._compare.difference import Difference
from validation._compare.regression import Regression, regress
from validation._compare.request import Request
from validation._compare.result import (
    Comparison,
    Distribution,
    Estimate,
    Method,
    MethodResult,
    Result,
)
from validation._compare.series_error import Curves, curves_of, integral_square_error
from validation._compare.shuffles import Shuffles
from validation._compare.two_sample import TESTS, Evidence
from validation._errors import InputError
from validation._rows.samples import Samples, comparable_rows, complete_rows, gather
from validation._rows.thinning import thin

UNMATCHED = (
    "The sources were run in different conditions, so the answer rests on a model of the factors,"
    " of second order at most. A poor fit can pass for a difference: simulate at the live"
    " conditions to rule that out."
)
_REGRESSIONS = {
    "symmetric": ("Linear", "difference", "Normal scatter of one size in all conditions"),
    "skewed": ("Log-normal", "log ratio", "Normal scatter of one size in the logs"),
    "binary": ("Logistic", "difference", "Many trials. Tests are of log odds, effects of rates"),
}


class Analysis(NamedTuple):
    """A comparison, and the data that its figures show."""

    comparison: Comparison
    samples: Samples
    curves: Curves | None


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
) -> Comparison:
    """Compare live with simulated results, given as the columns of one table.

    `source` holds "live" or "sim" for each row, and `factors` the conditions, as numbers or text.
    `time`, and `run` if there are several series, let correlated rows be thinned. The methods and
    the distribution are chosen from the data unless given. `margin` is the largest acceptable
    difference, in the response's unit. `alpha` is the risk of calling a valid simulation different.

    Raises InputError for data that cannot be compared.
    """
    request = Request(methods, distribution, margin, alpha, seed)
    return analyse(gather(response, source, factors or {}, time, run), request, []).comparison


def analyse(samples: Samples, request: Request, notes: list[str]) -> Analysis:
    alpha, margin = request.alpha, request.margin
    samples = comparable_rows(complete_rows(samples, notes), notes)
    curves = curves_of(samples)
    samples, tau = thin(samples, notes)
    samples = comparable_rows(samples, notes)
    if not samples.matched:
        notes.append(UNMATCHED)
    choice = choose(samples, request)
    binary, in_logs = choice.distribution == "binary", choice.distribution == "skewed"
    if binary and margin is not None and margin >= 1:
        raise InputError(f"the margin of a success rate is a share below 1, not {margin:g}")
    scaled = replace(samples, values=np.log(samples.values)) if in_logs else samples

    model = None
    if samples.factors or "regression" in choice.methods:
        model = regress(scaled, binary, request.seed, notes)
    prediction = emulator.predict(scaled, ~scaled.live)
    difference = Difference(
        scaled, choice.distribution, prediction, model if samples.factors else None, alpha
    )
    rows = Shuffles(scaled, alpha, request.seed)
    evidence = Evidence(scaled, rows, difference.overall(), in_logs, alpha)

    tests = [TESTS[method](evidence) for method in choice.methods if method in TESTS]
    if model and "regression" in choice.methods:
        tests += _regression_tests(model, choice.distribution, alpha)
    if "emulation" in choice.methods:
        tests.append(emulator.emulation(evidence, prediction))
    if "ise" in choice.methods or (curves and not binary and not request.methods):
        if curves is None:
            raise InputError("ise needs no factors, and three or more times that every run has")
        tests.append(integral_square_error(curves, alpha, request.seed))
    tests = _adjusted(tests)
    result, p_value = _verdict(tests, rows, alpha)
    power, needed = difference.power(margin) if margin else (None, None)
    comparison = Comparison(
        result=result,
        p_value=p_value,
        alpha=alpha,
        seed=request.seed,
        n_live=int(samples.live.sum()),
        n_sim=int((~samples.live).sum()),
        distribution=choice.distribution,
        design=choice.design,
        size=choice.size,
        reasons=choice.reasons,
        tests=tests,
        difference=evidence.difference,
        by_condition=difference.by_condition(alpha),
        intervals=(
            _success_rates(samples, alpha)
            if binary
            else emulator.intervals(scaled, prediction, in_logs, alpha)
        ),
        margin=margin,
        acceptability=difference.acceptability(margin, result == "different") if margin else None,
        detectable=difference.detectable(),
        power=power,
        n_live_needed=needed,
        tau=tau,
        notes=list(dict.fromkeys(notes)),
    )
    return Analysis(comparison, samples, curves)


def _regression_tests(
    model: Regression, distribution: Distribution, alpha: float
) -> list[MethodResult]:
    kind, quantity, assumption = _REGRESSIONS[distribution]
    assumptions = f"Independent rows. {assumption}."
    if model.resamples > 1:
        assumptions += f" The p-value is the median of {model.resamples} balanced resamples."
    return [
        MethodResult(
            "regression",
            f"{kind}: {term.name}",
            term.statistic,
            term.p_value,
            Estimate(f"{quantity} {term.effect_name}", *term.effect.bounds(alpha)[0]),
            assumptions,
        )
        for term in model.terms
    ]


def _success_rates(samples: Samples, alpha: float) -> dict[str, list[Estimate]]:
    return {
        name: [effects.share("confidence", side.sum(), len(side), alpha)]
        for name, side in zip(("live", "sim"), samples.sides, strict=True)
    }


def _adjusted(tests: list[MethodResult]) -> list[MethodResult]:
    """With Bonferroni's adjustment. The combo test casts one vote for its three parts."""
    silent = COMBO_PARTS if any(test.method == "combo" for test in tests) else ()
    votes = [test.method not in silent and not math.isnan(test.p_value) for test in tests]
    return [
        replace(test, p_adjusted=min(1.0, float(test.p_value) * sum(votes))) if vote else test
        for test, vote in zip(tests, votes, strict=True)
    ]


def _verdict(tests: list[MethodResult], rows: Shuffles, alpha: float) -> tuple[Result, float]:
    votes = [test.p_adjusted for test in tests if not math.isnan(test.p_adjusted)]
    if not votes:
        return "inconclusive", math.nan
    if min(votes) <= alpha:
        return "different", min(votes)
    # Of all the ways to label the rows, the two most extreme must be rare enough to reject.
    live, sim = rows.sizes
    log_ways = -(np.log(live + sim + 1) + special.betaln(live + 1, sim + 1)).sum()
    could_reject = log_ways >= math.log(2 * len(votes) / alpha) - 1e-9
    return "undetected" if could_reject else "inconclusive", min(votes)
