"""All that the harness knows of radars. It applies to metrics named as in TR-1134's Table 1."""

from validation._radar.diagnosis import Radar
from validation._radar.table import (
    ERRORS,
    FRONT_END,
    RUNS_SIZED,
    derived_metrics,
    estimate_names,
    focus_on,
    plot_behind,
    sized_metrics,
)

__all__ = [
    "ERRORS",
    "FRONT_END",
    "RUNS_SIZED",
    "Radar",
    "derived_metrics",
    "estimate_names",
    "focus_on",
    "plot_behind",
    "sized_metrics",
]
