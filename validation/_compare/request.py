"""What the user asks of a comparison, apart from the data."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import get_args

from validation._compare.result import Distribution, Method
from validation._errors import InputError

_SMALLEST_ALPHA = 0.001  # resampling to a smaller risk would take too long


@dataclass(frozen=True)
class Request:
    methods: Sequence[Method] | None
    distribution: Distribution | None
    margin: float | None
    alpha: float
    seed: int

    def __post_init__(self) -> None:
        known = get_args(Method)
        if self.methods is not None and not (self.methods and set(self.methods) <= set(known)):
            raise InputError(f"methods is a list of {', '.join(known)}; not {self.methods!r}")
        if self.distribution not in (None, *get_args(Distribution)):
            raise InputError(
                f"distribution is symmetric, skewed or binary, not {self.distribution!r}"
            )
        if self.margin is not None and not 0 < self.margin < math.inf:
            raise InputError(f"the margin must be a positive number, not {self.margin}")
        if not _SMALLEST_ALPHA <= self.alpha <= 0.5:
            raise InputError(f"alpha must lie from {_SMALLEST_ALPHA} to 0.5, not {self.alpha}")
        if not isinstance(self.seed, numbers.Integral) or self.seed < 0:
            raise InputError(f"the seed must be a whole number from 0 up, not {self.seed}")
