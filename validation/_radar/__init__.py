"""All that the harness knows of radars. It applies to metrics named as in TR-1134's Table 1."""

from validation._radar.diagnosis import RadarDiagnosis
from validation._radar.table import (
    ERRORS,
    FIGURES,
    FRONT_END,
    NO_TRUTH,
    RUNS_SIZED,
    derived_metrics,
    diverged_runs,
    divergence_in_words,
    estimate_names,
    focus_on,
    has_truth,
    headline_sizes,
    is_worth_pairing,
    plot_behind,
    sized_metrics,
)

__all__ = [
    "ERRORS",
    "FIGURES",
    "FRONT_END",
    "NO_TRUTH",
    "RUNS_SIZED",
    "RadarDiagnosis",
    "derived_metrics",
    "diverged_runs",
    "divergence_in_words",
    "estimate_names",
    "focus_on",
    "has_truth",
    "headline_sizes",
    "is_worth_pairing",
    "plot_behind",
    "sized_metrics",
]
