"""What `campaign` returns, and its form in result.json."""

from dataclasses import asdict, dataclass
from typing import Any

from validation._campaign.page import campaign_page
from validation._files import plain
from validation._scoring.records import Result
from validation.report import Page, Reportable


@dataclass(frozen=True)
class CampaignPass:
    """One pass's part in a campaign."""

    p_tail: float
    weight: float
    """Its share of all the weight."""
    result: str | None
    """Its scorecard's verdict, if it came with one."""
    metrics: dict[str, float]
    """Each metric's unadjusted p-value."""
    rejected: bool | None = None
    """By itself, at alpha. None if it is inconclusive, or has too few runs to be rejected."""


@dataclass(frozen=True)
class Campaign(Reportable):
    """One verdict on many passes.

    `p_value` allows for running four tests, and for passes that are known to be dependent.
    The other p-values are those of the plain tests, which take every pass as independent.
    """

    command = "campaign"

    result: Result
    reason: str
    alpha: float
    p_value: float
    fisher_statistic: float
    fisher_p_value: float
    ks_statistic: float
    ks_p_value: float
    two_sided: bool
    credibility: float
    """The weighted share not rejected, of the passes that could have been.

    NaN if there are none, or if it would show no fault in a campaign that is inconsistent.
    """
    credibility_interval: tuple[float, float]
    passes: dict[str, CampaignPass]
    metric_p_values: dict[str, float]
    """Fisher's test on each metric, multiplied by the number of metrics."""
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    rejected_p_value: float = 1.0
    """Of the binomial test on the number of extreme passes."""
    smallest_p_value: float = 1.0
    """Of the test on the few smallest p-tails."""

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json, without its header."""
        return plain(asdict(self))

    def page(self, pictures: bool = True) -> Page:
        return campaign_page(self, pictures)
