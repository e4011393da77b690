from ._campaign.combine import campaign
from ._campaign.result import Campaign, CampaignPass
from ._compare.compare import compare
from ._compare.result import Comparison, MethodResult
from ._errors import InputError
from ._estimate import Estimate
from ._level.assess import level
from ._level.result import LevelReferent, LevelRegion, ValidationLevel
from ._scoring.score import score
from ._scoring.scorecard import Diagnosis, Finding, MetricScore, Scorecard, Verdict
from ._spectrum.assess import spectrum
from ._spectrum.result import MetricSpectrum, SpectralLine, Spectrum

__all__ = [
    "Campaign",
    "CampaignPass",
    "Comparison",
    "Diagnosis",
    "Estimate",
    "Finding",
    "InputError",
    "LevelReferent",
    "LevelRegion",
    "MethodResult",
    "MetricScore",
    "MetricSpectrum",
    "Scorecard",
    "SpectralLine",
    "Spectrum",
    "ValidationLevel",
    "Verdict",
    "campaign",
    "compare",
    "level",
    "score",
    "spectrum",
]
