"""What `campaign` returns, and its form in result.json."""

from dataclasses import asdict, dataclass
from typing import Any

from validation._files import plain
from validation._scoring.scorecard import Result


@dataclass(frozen=True)
class CampaignPass:
    p_tail: float
    weight: float
    """Its share of all the weight."""
    result: str | None
    """Its scorecard's verdict, if it came with one."""
    metrics: dict[str, float]
    """Each metric's unadjusted p-value."""


@dataclass(frozen=True)
class Campaign:
    """One verdict on many passes.

    `p_value` allows for running two tests, and for passes that are known to be dependent.
    The Fisher and K-S fields are the plain tests, which take every pass as independent.
    """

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
    """The weighted share of the conclusive passes whose p-tail exceeds alpha."""
    credibility_interval: tuple[float, float]
    passes: dict[str, CampaignPass]
    metric_p_values: dict[str, float]
    """Fisher's test on each metric, multiplied by the number of metrics."""
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json, without its header."""
        return plain(asdict(self))

    def __str__(self) -> str:
        from validation._campaign.page import campaign_page
        from validation._report.terminal import as_text

        return as_text(campaign_page(self, pictures=False))
