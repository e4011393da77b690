"""What `spectrum` returns, and its form in result.json."""

from dataclasses import asdict, dataclass
from typing import Any

from validation._files import plain
from validation._spectrum.page import spectrum_page
from validation._spectrum.result import MetricSpectrum
from validation.report import Page, Reportable


@dataclass(frozen=True, eq=False)
class Spectrum(Reportable):
    """Each metric's spectral credibility. These are scores: the verdict is `score`'s."""

    command = "spectrum"

    alpha: float
    metrics: dict[str, MetricSpectrum]
    not_scored: dict[str, str]
    """Metric -> why it was left out."""
    consistency_ratio: float
    """Of the AHP matrix. NaN if there is none, or it is not reciprocal."""
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    time_unit: str = ""

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json, without its header."""
        return plain(asdict(self))

    def page(self, pictures: bool = True) -> Page:
        return spectrum_page(self, pictures, self.time_unit)
