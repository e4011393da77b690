"""Judges an ensemble of simulated series against one observed series, after TR-1134.

    card = score(simulated, observed, time=t, alpha=0.05)  # name -> (run, time), name -> (time,)
    card.verdict.result, card.to_dict()

The names in `__all__` are the public API. Whatever starts with an underscore may change.
"""

from validation._errors import InputError
from validation._scoring.score import score
from validation._scoring.scorecard import Diagnosis, Finding, MetricScore, Scorecard, Verdict

__all__ = ["Diagnosis", "Finding", "InputError", "MetricScore", "Scorecard", "Verdict", "score"]
