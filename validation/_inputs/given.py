"""The two sides as a Python caller gives them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from validation._errors import InputError
from validation._inputs.comparison import AlignedInputs


def labelled_inputs(simulated: Any, observed: Any, time: np.ndarray | None) -> AlignedInputs | None:
    """The two sides on one grid, if either names its own time axis. Else they are plain arrays."""
    if any(_from_a_library(one) for one in (simulated, observed)):
        from validation._inputs.objects import comparison_of, is_labelled

        if is_labelled(simulated) or is_labelled(observed):
            return comparison_of(simulated, observed, time)
    if not (isinstance(simulated, Mapping) and isinstance(observed, Mapping)):
        raise InputError(
            "simulated and observed must each map metric names to arrays, or be an xarray or pandas"
            " object with an axis named time"
        )
    return None


def _from_a_library(given: Any) -> bool:
    parts = [given, *given.values()] if type(given) is dict else [given]
    return any(type(part).__module__.startswith(("xarray", "pandas")) for part in parts)
