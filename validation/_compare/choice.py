"""The handbook's Table 2: which methods suit a response, a design and a sample size."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from validation._compare.request import Request
from validation._compare.result import Design, Distribution, Method, Size
from validation._errors import InputError
from validation._rows.samples import Samples
from validation._rows.surface import independent, main_effects, residuals

COMBO_PARTS: tuple[Method, ...] = ("t", "fisher_combined", "ks")
_BINARY_METHODS = ("fisher_exact", "regression")
# The most live rows of a small sample, and of a medium one.
_CONTINUOUS_SIZES, _BINARY_SIZES = (5, 10), (39, 99)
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


def choose(samples: Samples, request: Request) -> Choice:
    distribution, why_distribution = _distribution(samples, request.distribution)
    design, why_design = _design(samples)
    count = samples.live.sum()
    small, medium = _BINARY_SIZES if distribution == "binary" else _CONTINUOUS_SIZES
    size: Size = "small" if count <= small else "medium" if count <= medium else "large"
    methods = _recommended(distribution, design, size)
    reasons = [
        f"The response is {distribution}: {why_distribution}.",
        f"This is a {_DESIGN_NAMES[design]}: {why_design}.",
        f"The live sample of {count} is {size}.",
        f"For that, the handbook's Table 2 leads to: {', '.join(methods)}.",
    ]
    if request.methods:
        methods = list(dict.fromkeys(request.methods))
        reasons.append(f"You chose: {', '.join(methods)}.")
    for method in methods:
        _check_suits(method, distribution, samples)
    return Choice(distribution, design, size, methods, reasons)


def _recommended(distribution: Distribution, design: Design, size: Size) -> list[Method]:
    if distribution == "binary":
        return ["fisher_exact" if design == "univariate" else "regression"]
    if design == "designed":
        return ["regression", "emulation"]
    if design == "univariate":
        return ["fisher_combined"] if size == "small" else [*COMBO_PARTS, "combo"]
    return [*COMBO_PARTS, "combo"] if size == "small" else ["ks"]


def _check_suits(method: Method, distribution: Distribution, samples: Samples) -> None:
    if distribution == "binary" and method not in _BINARY_METHODS:
        raise InputError(
            f"{method} does not suit a binary response; use fisher_exact or regression"
        )
    if method == "fisher_exact" and distribution != "binary":
        raise InputError(f"fisher_exact needs a binary response, and this one is {distribution}")
    if method == "fisher_exact" and samples.factors:
        raise InputError("fisher_exact cannot allow for factors; use regression, or name none")


def _distribution(samples: Samples, given: Distribution | None) -> tuple[Distribution, str]:
    values = samples.values
    is_binary, is_positive = np.isin(values, (0, 1)), values > 0
    if given == "binary" and not is_binary.all():
        raise InputError(f"a binary response holds 0 and 1, not {values[~is_binary][0]:g}")
    if given == "skewed" and not is_positive.all():
        raise InputError(f"a skewed response is taken in logs, so cannot be {values.min():g}")
    if given:
        return given, "you said so"
    if is_binary.all():
        return "binary", "it holds only 0 and 1, or no and yes"
    skewness = _skewness(samples)
    found = f"its skewness is {skewness:.2g}"
    if skewness < max(_CLEAR_SKEWNESS, 2 * np.sqrt(6 / len(samples))):
        return "symmetric", f"{found}, which shows no clear tail to the right"
    if not is_positive.all():
        return "symmetric", f"{found}, but values of zero or less rule out logs"
    in_logs = _skewness(replace(samples, values=np.log(values)))
    if abs(in_logs) < skewness:
        return "skewed", f"{found}, and {in_logs:.2g} in logs, so logs are compared"
    return "symmetric", f"{found}, but logs do not lessen it"


def _skewness(samples: Samples) -> float:
    rest = np.concatenate([residuals(samples[side]) for side in (samples.live, ~samples.live)])
    return float(stats.skew(rest / np.abs(rest).max())) if rest.any() else 0.0


def _design(samples: Samples) -> tuple[Design, str]:
    if not samples.factors:
        return "univariate", "no factors vary"
    if not samples.matched:
        return "designed", "the sources' conditions differ, so only a model can join them"
    if independent(main_effects(samples)[samples.live]).sum() < samples.live.sum():
        return "designed", "the live rows are enough to estimate the factors' effects"
    return "distributed", "the live rows are too few to estimate the factors' effects"
