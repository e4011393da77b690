"""All that the harness knows of radars. It applies to metrics named as in TR-1134's Table 1."""

from validation._radar.advice import Advice, advice_on
from validation._radar.description import Description, described
from validation._radar.diagnosis import RadarDiagnosis
from validation._radar.table import (
    ERRORS,
    FIGURES,
    FRONT_END,
    NO_TRUTH,
    RUNS_SIZED,
    SIGMA_OF,
    derived_metrics,
    diverged_runs,
    divergence_in_words,
    estimate_names,
    focus_on,
    grouped,
    has_truth,
    headline_sizes,
    is_worth_pairing,
    judge_of_divergence,
    plot_behind,
    sized_metrics,
)
from validation._radar.words import Words

__all__ = [
    "ERRORS",
    "FIGURES",
    "FRONT_END",
    "NO_TRUTH",
    "RUNS_SIZED",
    "SIGMA_OF",
    "Advice",
    "Description",
    "RadarDiagnosis",
    "Words",
    "advice_on",
    "derived_metrics",
    "described",
    "diverged_runs",
    "divergence_in_words",
    "estimate_names",
    "focus_on",
    "grouped",
    "has_truth",
    "headline_sizes",
    "is_worth_pairing",
    "judge_of_divergence",
    "plot_behind",
    "sized_metrics",
]
