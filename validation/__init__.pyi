from ._errors import InputError
from ._scoring.score import score
from ._scoring.scorecard import Diagnosis, Finding, MetricScore, Scorecard, Verdict

__all__ = ["Diagnosis", "Finding", "InputError", "MetricScore", "Scorecard", "Verdict", "score"]
