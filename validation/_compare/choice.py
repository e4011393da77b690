"""The handbook's Table 2: which methods suit a response, a design and a sample size."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np

from validation._compare.reference import Reference
from validation._compare.regression import factor_columns
from validation._compare.request import CompareRequest
from validation._compare.result import Design, Distribution, Method, Size
from validation._errors import InputError

COMBO_PARTS: tuple[Method, ...] = ("t", "fisher_combined", "ks")
_ONE_SIDED = ("t", "ks", "ks1", "wilcoxon", "fisher_combined", "combo", "fisher_exact", "binomial")
_OF_TWO_SAMPLES = tuple(
    name for name in get_args(Method) if name not in ("fisher_exact", "binomial")
)
# The most live rows of a small sample, and of a medium one.
_CONTINUOUS_SIZES, _BINARY_SIZES = (5, 10), (39, 99)
_SIDELESS = ("two-dimensional misses", "a response of categories")
_MOST_CATEGORIES = 30
_CLEAR_SKEWNESS = 0.5
_DESIGN_NAMES = {
    "univariate": "univariate test",
    "distributed": "test with distributed effects",
    "designed": "designed experiment",
}


@dataclass(frozen=True)
class Choice:
    distribution: Distribution
    design: Design
    size: Size
    methods: list[Method]
    reasons: list[str]


def choose(reference: Reference, request: CompareRequest) -> Choice:
    distribution, why_distribution = _distribution(reference, request.distribution)
    design, why_design = _design(reference)
    count = reference.samples.live.sum()
    is_counted = distribution in ("binary", "categorical")
    small, medium = _BINARY_SIZES if is_counted else _CONTINUOUS_SIZES
    size: Size = "small" if count <= small else "medium" if count <= medium else "large"
    case, suitable, methods = _special_case(reference, request, distribution)
    reasons = [
        f"The response is {distribution}: {why_distribution}.",
        f"This is a {_DESIGN_NAMES[design]}: {why_design}.",
        f"The live sample of {count} is {size}.",
    ]
    if methods:
        reasons.append(f"For {case}, the usual choice is: {', '.join(methods)}.")
    else:
        methods = _recommended(distribution, design, size)
        reasons.append(f"For that, the handbook's Table 2 leads to: {', '.join(methods)}.")
    if request.methods:
        methods = list(dict.fromkeys(request.methods))
        reasons.append(f"You chose: {', '.join(methods)}.")
    for method in methods:
        if method == "fisher_exact" and distribution != "binary":
            raise InputError(
                f"fisher_exact needs a binary response, and this one is {distribution}"
            )
        if method not in suitable:
            raise InputError(f"{method} does not suit {case}; use {' or '.join(suitable)}")
        if request.alternative != "two-sided" and (method not in _ONE_SIDED or case in _SIDELESS):
            raise InputError(f"{method} has no one-sided form for {case}")
    return Choice(distribution, design, size, methods, reasons)


def _special_case(
    reference: Reference, request: CompareRequest, distribution: Distribution
) -> tuple[str, Sequence[Method], list[Method]]:
    """Its name, the methods that suit it, and those to use if it lies outside Table 2."""
    samples, one_sided = reference.samples, request.alternative != "two-sided"
    if reference.stated is not None:
        if distribution == "categorical" or samples.second is not None:
            raise InputError("against needs a response of one number or one outcome for each row")
        if request.law is not None:
            usual: list[Method] = ["ks1"] if one_sided else ["ks1", "ad"]
            return "a stated distribution", ("ks1", "ad", "t"), usual
        if distribution != "binary":
            return "a stated value", ("t", "wilcoxon"), ["t"]
        if not 0 <= reference.stated <= 1:
            raise InputError(f"a stated success rate lies from 0 to 1, not {reference.stated:g}")
        return "a stated rate", ("binomial", "t"), ["binomial"]
    if samples.second is not None:
        return _SIDELESS[0], ("fisher_combined", "emulation", "conditions"), ["fisher_combined"]
    if distribution == "categorical":
        return _SIDELESS[1], ("chi2", "conditions"), ["chi2"]
    if distribution == "binary" and samples.factors:
        suitable: list[Method] = ["regression", "conditions", "t"]
        return "a binary response with factors", suitable, ["t"] if one_sided else []
    if distribution == "binary":
        return "a binary response", ("fisher_exact", "regression", "t"), []
    if one_sided:
        return "a one-sided question", _OF_TWO_SAMPLES, ["ks", "wilcoxon"]
    return "a continuous response", _OF_TWO_SAMPLES, []


def _recommended(distribution: Distribution, design: Design, size: Size) -> list[Method]:
    if distribution == "binary":
        return ["fisher_exact" if design == "univariate" else "regression"]
    if design == "designed":
        return ["regression", "emulation"]
    if design == "univariate":
        return ["fisher_combined"] if size == "small" else [*COMBO_PARTS, "combo"]
    return [*COMBO_PARTS, "combo"] if size == "small" else ["ks"]


def _distribution(reference: Reference, given: Distribution | None) -> tuple[Distribution, str]:
    values = reference.samples.values
    if reference.samples.second is not None:
        if given not in (None, "symmetric"):
            raise InputError(f"two-dimensional misses cannot be taken as {given}")
        return "symmetric", "it has two coordinates"
    if given == "categorical":
        if (count := len(np.unique(values))) > _MOST_CATEGORIES:
            raise InputError(
                f"the response has {count} categories; the limit is {_MOST_CATEGORIES}"
            )
        return given, f"it has {count} categories"
    is_binary, is_positive = np.isin(values, (0, 1)), values > 0
    if given == "binary" and not is_binary.all():
        raise InputError(f"a binary response holds 0 and 1, not {values[~is_binary][0]:g}")
    if given == "skewed" and not is_positive.all():
        raise InputError(f"a skewed response is taken in logs, so cannot be {values.min():g}")
    if given:
        return given, "you said so"
    if is_binary.all():
        return "binary", "it holds only 0 and 1, or no and yes"
    if reference.stated is not None:
        return "symmetric", "a stated reference is never taken in logs"
    skewness = _skewness(reference.scatter(values))
    found = f"its skewness is {skewness:.2g}"
    if skewness < max(_CLEAR_SKEWNESS, 2 * np.sqrt(6 / len(values))):
        return "symmetric", f"{found}, which shows no clear tail to the right"
    if not is_positive.all():
        return "symmetric", f"{found}, but values of zero or less rule out logs"
    in_logs = _skewness(reference.scatter(np.log(values)))
    if abs(in_logs) < skewness:
        return "skewed", f"{found}, and {in_logs:.2g} in logs, so the tests take logs"
    return "symmetric", f"{found}, but logs do not lessen it"


def _skewness(scatter: np.ndarray) -> float:
    scores = scatter / (np.abs(scatter).max() or 1.0)
    return float(np.mean(scores**3) / np.mean(scores**2) ** 1.5) if scores.any() else 0.0


def _design(reference: Reference) -> tuple[Design, str]:
    samples = reference.samples
    if not samples.factors:
        return "univariate", "no factors vary"
    if reference.bridge is not None:
        return "designed", "the sources' conditions differ, so only a model can join them"
    blocks = factor_columns(samples[samples.live].factors).values()
    if 1 + sum(block.shape[1] for block in blocks) < samples.live.sum():
        return "designed", "the live rows are enough to estimate the factors' effects"
    return "distributed", "the live rows are too few to estimate the factors' effects"
