"""What `spectrum` returns, and its form in result.json."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from validation._files import plain

Weighting = Literal["power", "line_power", "given", "ahp"]


@dataclass(frozen=True)
class SpectralLine:
    """A normal weight density. Frequencies are in cycles per unit of time."""

    frequency: float
    sigma: float
    weight: float
    found_in: Literal["simulation", "observation", "both", "given"]
    loss: float = 0.0
    """The part of its weight that lies on rejected frequencies."""


@dataclass(frozen=True, eq=False)
class MetricSpectrum:
    credibility: float
    """The share of the weight on frequencies that pass the F test. NaN if there is a `doubt`."""
    direct: float
    """The share of the frequencies that pass."""
    credibility_of_runs: tuple[float, float]
    direct_of_runs: tuple[float, float]
    """The central 1 − alpha of what the runs score against one another."""
    power_ratio_db: float
    power_ratio_interval_db: tuple[float, float]
    weighting: Weighting
    lines: tuple[SpectralLine, ...]
    segment: int
    dof: tuple[float, float]
    ratio_limits: tuple[float, float]
    frequency: np.ndarray
    observed_psd: np.ndarray
    simulated_psd: np.ndarray
    passed: np.ndarray
    notes: tuple[str, ...]
    differs: bool = False
    """Whether the spectra differ by clearly more than chance gives."""
    doubt: str = ""
    """Why the data cannot tell, if they cannot."""
    wild_samples: tuple[int, int] = (0, 0)
    """How many were replaced in the observation, and in all of the runs."""


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Each metric's spectral credibility. These are scores: the verdict is `score`'s."""

    alpha: float
    metrics: dict[str, MetricSpectrum]
    not_scored: dict[str, str]
    """Metric -> why it was left out."""
    consistency_ratio: float
    """Of the AHP matrix. NaN if there is none, or it is not reciprocal."""
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json, without its header."""
        return plain(asdict(self))

    def __str__(self) -> str:
        from validation._report.terminal import as_text
        from validation._spectrum.page import spectrum_page

        return as_text(spectrum_page(self, pictures=False))
