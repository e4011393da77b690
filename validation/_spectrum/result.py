"""The parts of what `spectrum` returns."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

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
    """One metric's two spectra, and how well they agree."""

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
