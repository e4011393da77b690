"""Finding spectral lines, and spreading their weight over the frequencies (Eqs. 8 to 12)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import signal, special

from validation._spectrum.result import SpectralLine
from validation._spectrum.trend import running_median
from validation._spectrum.welch import Spectra

_SIGMAS_IN_A_BAND = 6
_HALF_POWER_SIGMAS = 2 * np.sqrt(2 * np.log(2))
_BACKGROUND_BINS = 17
_BACKGROUND_WORTH = 4  # the independent frequencies that such a median is as good as
_FALSE_LINE_RISK = 0.001  # for a whole spectrum
_LEAST_CONTRAST = 2.0  # a large ensemble resolves ripples that nobody would call lines


def find_lines(
    spectra: Spectra, simulated: np.ndarray, dof: tuple[float, float]
) -> list[SpectralLine]:
    """The lines of either side, by rising frequency and weighted by their power."""
    lines = _peaks(spectra, simulated, dof[1])
    observed_only = []
    for seen in _peaks(spectra, spectra.observed, dof[0]):
        apart = [abs(line.frequency - seen.frequency) for line in lines]
        if apart and min(apart) <= max(spectra.resolution, seen.sigma):
            twin = lines[nearest := int(np.argmin(apart))]
            lines[nearest] = replace(twin, weight=max(twin.weight, seen.weight), found_in="both")
        else:
            observed_only.append(replace(seen, found_in="observation"))
    return sorted(lines + observed_only, key=lambda line: line.frequency)


def given_lines(spectra: Spectra, simulated: np.ndarray, bands: np.ndarray) -> list[SpectralLine]:
    """A line for each (low, high), by the 3σ rule and weighted by the stronger side's power."""
    density = np.maximum(spectra.observed, simulated)
    below = np.interp(bands, spectra.edges, np.cumsum([0, *density]))
    return [
        SpectralLine((low + high) / 2, (high - low) / _SIGMAS_IN_A_BAND, power, "given")
        for (low, high), power in zip(bands.tolist(), np.diff(below)[:, 0].tolist(), strict=True)
    ]


def between_lines(lines: Sequence[SpectralLine], spectra: Spectra) -> np.ndarray:
    """(frequency,): true outside every line's band."""
    between = np.ones(len(spectra.frequency), bool)
    for line in lines:
        between &= np.abs(spectra.frequency - line.frequency) > _SIGMAS_IN_A_BAND / 2 * line.sigma
    return between


def weight_by_band(lines: Sequence[SpectralLine], edges: np.ndarray) -> np.ndarray:
    """(line, band): each line's normal density, cut off at the outer edges and integrated."""
    weights = np.empty((len(lines), len(edges) - 1))
    for row, line in zip(weights, lines, strict=True):
        masses = np.diff(special.ndtr((edges - line.frequency) / line.sigma))
        row[:] = line.weight * masses / masses.sum()
    return weights


def share_passed(passed: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Eq. 12. With the bands' widths as weights, it is the direct score."""
    return np.clip(1 - ~passed @ weights / weights.sum(), 0, 1)


def _peaks(spectra: Spectra, density: np.ndarray, dof: float) -> list[SpectralLine]:
    """Peaks that stand further above their background than chance would lift them."""
    background = running_median(density, _BACKGROUND_BINS)
    by_chance = special.fdtri(dof, _BACKGROUND_WORTH * dof, 1 - _FALSE_LINE_RISK / len(density))
    least_height = max(by_chance, _LEAST_CONTRAST) * background
    peaks, _ = signal.find_peaks(density, height=least_height, prominence=density / 2)
    widths, _, left, right = signal.peak_widths(density, peaks)
    centres = spectra.resolution * (1 + (left + right) / 2)
    sigmas = spectra.resolution * widths / _HALF_POWER_SIGMAS
    powers = (density - background)[peaks] * widths
    return [
        SpectralLine(float(centre), float(sigma), float(power), "simulation")
        for centre, sigma, power in zip(centres, sigmas, powers, strict=True)
    ]
