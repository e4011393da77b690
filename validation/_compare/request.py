"""What the user asks of a comparison, apart from the data."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

from scipy import stats

from validation._checks import check
from validation._compare.result import Alternative, Distribution, Method
from validation._errors import InputError

_SMALLEST_ALPHA = 0.001  # resampling to a smaller risk would take too long


@dataclass(frozen=True)
class CompareRequest:
    methods: Sequence[Method] | None
    distribution: Distribution | None
    margin: float | None
    alpha: float
    seed: int
    alternative: Alternative = "two-sided"
    against: Any = None

    def __post_init__(self) -> None:
        known = get_args(Method)
        if self.methods is not None and not (self.methods and set(self.methods) <= set(known)):
            raise InputError(f"methods is a list of {', '.join(known)}; not {self.methods!r}")
        check("distribution", self.distribution, Distribution | None)
        check("margin", self.margin, float | None, above=0)
        check("alpha", self.alpha, float, at_least=_SMALLEST_ALPHA, at_most=0.5)
        check("seed", self.seed, int, at_least=0)
        check("alternative", self.alternative, Alternative)
        if self.against is not None and not math.isfinite(self.stated_mean):
            raise InputError(f"against: {self.stated_name} has no finite mean; check its numbers")

    @property
    def is_open(self) -> bool:
        """Whether any difference at all is sought, by whichever methods suit."""
        return not self.methods and self.alternative == "two-sided"

    @cached_property
    def law(self) -> Any:
        """The stated distribution, if `against` is one, or names one as in "norm(10, 2)"."""
        if self.against is None or isinstance(
            getattr(self.against, "dist", 0), stats.rv_continuous
        ):
            return self.against
        name, _, inside = str(self.against).strip().removesuffix(")").partition("(")
        try:
            if not inside:
                float(name)
                return None
            family = getattr(stats, re.sub("^normal$", "norm", name.strip()))
            if isinstance(family, stats.rv_continuous):
                return family(*map(float, inside.split(",")))
        except (AttributeError, TypeError, ValueError):
            pass
        raise InputError(
            "against is a number, or a continuous distribution of SciPy's such as norm(10, 2) or"
            f" rayleigh(0, 3); not {self.against!r}"
        )

    @cached_property
    def stated_mean(self) -> float:
        return float(self.against if self.law is None else self.law.mean())

    @property
    def stated_name(self) -> str | None:
        if self.law is None:
            return None if self.against is None else f"{self.stated_mean:g}"
        given = [
            *map("{:g}".format, self.law.args),
            *(f"{k}={x:g}" for k, x in self.law.kwds.items()),
        ]
        return f"{self.law.dist.name}({', '.join(given)})"
