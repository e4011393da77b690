from . import commands, design, report, tables
from ._campaign.combine import campaign
from ._campaign.result import Campaign, CampaignPass
from ._compare.compare import compare
from ._compare.comparison import Comparison
from ._compare.result import MethodResult
from ._errors import InputError
from ._estimate import Estimate
from ._inputs.formats import open_files
from ._level.assess import level
from ._level.level import ValidationLevel
from ._level.result import LevelReferent, LevelRegion
from ._planning.method_figures import method_figures
from ._planning.plan import Plan, plan
from ._scorecard.card import Scorecard
from ._scorecard.difference import Difference, diff
from ._scorecard.files import score_files
from ._scorecard.score import preflight, score
from ._scorecard.stored import likeliest_cause, read_scorecard
from ._scoring.records import Diagnosis, Finding, MetricScore, Verdict
from ._spectrum.assess import spectrum
from ._spectrum.result import MetricSpectrum, SpectralLine
from ._spectrum.spectrum import Spectrum

__all__ = [
    "Campaign",
    "CampaignPass",
    "Comparison",
    "Diagnosis",
    "Difference",
    "Estimate",
    "Finding",
    "InputError",
    "LevelReferent",
    "LevelRegion",
    "MethodResult",
    "MetricScore",
    "MetricSpectrum",
    "Plan",
    "Scorecard",
    "SpectralLine",
    "Spectrum",
    "ValidationLevel",
    "Verdict",
    "campaign",
    "commands",
    "compare",
    "design",
    "diff",
    "level",
    "likeliest_cause",
    "method_figures",
    "open_files",
    "plan",
    "preflight",
    "read_scorecard",
    "report",
    "score",
    "score_files",
    "spectrum",
    "tables",
]
