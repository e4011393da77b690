"""Welch spectra of pooled curves (Eqs. 1 to 3). Every step treats all curves alike."""

from dataclasses import dataclass

import numpy as np
from scipy import signal, special

from validation._errors import InputError
from validation._scoring.correlation_time import typical_step
from validation._scoring.grid import chunks
from validation._scoring.pool import MIN_RUNS, Pool
from validation._spectrum.trend import remove_trend
from validation._spectrum.wild import replace_wild_samples

SHORTEST_SEGMENT = 16
NEIGHBOURS_ALIKE = 2  # Hann's window makes about this many frequencies count as one
_FEWEST_SEGMENTS = 3
_LEAST_PRESENT = 0.8  # of a segment's samples, over the pool
_STEP_TOLERANCE = 0.2  # of a step, for clock jitter and rounded times
_MOST_SLOTS_PER_SAMPLE = 8
_HUGE = 1e100
_ROUNDING = 1e-11


class NoSpectrum(Exception):
    """Why one metric cannot be scored. The others may still be."""


@dataclass(frozen=True, eq=False)
class Spectra:
    frequency: np.ndarray
    observed: np.ndarray
    runs: np.ndarray
    """(run, frequency): one-sided power spectral densities."""
    segment: int
    dof: float
    """Of one curve's estimate at one frequency, if the series is stationary and normal."""
    wild_samples: np.ndarray
    """How many were replaced in the observation, and then in each run."""

    @property
    def resolution(self) -> float:
        return float(self.frequency[0])

    @property
    def log_variance(self) -> float:
        """Of the logarithm of such an estimate, which is chi-squared."""
        return float(special.polygamma(1, self.dof / 2))

    @property
    def edges(self) -> np.ndarray:
        """Of the bands that the frequencies stand for."""
        return (np.arange(len(self.frequency) + 1) + 0.5) * self.resolution


def even_step(time: np.ndarray) -> float:
    """The step of the even grid that the times lie on. It may have gaps."""
    gaps = np.diff(time) / typical_step(time)
    counts = np.maximum(np.rint(gaps), 1)
    if (uneven := np.abs(gaps - counts) > _STEP_TOLERANCE).any():
        first = uneven.argmax()
        raise InputError(
            f"a spectrum needs evenly spaced times, but the step after {time[first]:g} is"
            f" {time[first + 1] - time[first]:g} and the usual one {typical_step(time):g};"
            " `score` takes uneven times"
        )
    return float(np.ptp(time) / counts.sum()) if len(gaps) else 1.0


def spectra_of(pool: Pool, step: float, segment: int | None) -> Spectra:
    curves = _on_grid(pool, step)
    segment = segment or _default_segment(len(pool.time))
    starts = _full_segments(curves, segment)
    _bridge_gaps(curves)
    sizes = np.abs(curves).max(axis=1)
    size = np.quantile(sizes[sizes > 0], 0.5, method="lower") if sizes.any() else 0.0
    remove_trend(curves, segment)
    wild_samples = replace_wild_samples(curves)
    window = signal.get_window("hann", segment)
    inner = slice(1, (segment + 1) // 2)  # 0 and the Nyquist frequency have half the freedom
    densities = []
    for rows in chunks(len(curves), curves.shape[1]):
        frequency, _, power = signal.spectrogram(
            curves[rows], 1 / step, window, noverlap=segment - segment // 2
        )
        densities.append(power[:, inner][..., starts // (segment // 2)].mean(axis=-1))
    # Below this lies rounding noise, whose ratios mean nothing.
    density = np.maximum(np.concatenate(densities), floor := step * (_ROUNDING * size) ** 2)
    if (density == floor).all():
        raise NoSpectrum("no curve varies about the common trend")
    dof = welch_dof(window, starts)
    return Spectra(frequency[inner], density[0], density[1:], segment, dof, wild_samples)


def welch_dof(window: np.ndarray, starts: np.ndarray) -> float:
    """Two for each segment, less what overlapping neighbours have in common."""
    hop = len(window) // 2
    correlation = window[hop:] @ window[:-hop] / (window @ window)
    neighbours = np.count_nonzero(np.diff(starts) == hop)
    return float(2 * len(starts) ** 2 / (len(starts) + 2 * neighbours * correlation**2))


def _default_segment(n_samples: int) -> int:
    """A power of two. Resolution and freedom both grow with the length of the series."""
    wanted = min(n_samples / 5, 4 * np.sqrt(n_samples))
    return max(SHORTEST_SEGMENT, 2 ** round(np.log2(wanted)))


def _on_grid(pool: Pool, step: float) -> np.ndarray:
    """The curves on an even grid, without the runs that lack most of their samples."""
    kept = 2 * np.isnan(pool.curves).sum(axis=1) < len(pool.time)
    if not kept[0] or kept[1:].sum() < MIN_RUNS:
        raise NoSpectrum("most of the observation, or of the runs, is missing")
    if (np.abs(pool.curves) > _HUGE).any():
        raise NoSpectrum("it has infinite values")
    slots = np.cumsum([0, *np.rint(np.diff(pool.time) / step)]).astype(int)
    if slots[-1] > _MOST_SLOTS_PER_SAMPLE * len(slots):
        raise NoSpectrum("the gaps are far longer than the data; take one stretch at a time")
    curves = np.full((kept.sum(), slots[-1] + 1), np.nan)
    curves[:, slots] = pool.curves[kept]
    return curves


def _full_segments(curves: np.ndarray, segment: int) -> np.ndarray:
    """The starts of the half-overlapping segments that have few samples missing."""
    starts = np.arange(0, curves.shape[1] - segment + 1, segment // 2)
    present = np.cumsum([0, *(~np.isnan(curves)).mean(axis=0)])
    starts = starts[present[starts + segment] - present[starts] >= _LEAST_PRESENT * segment]
    if len(starts) < _FEWEST_SEGMENTS:
        raise NoSpectrum(
            f"too short or too broken: it takes {_FEWEST_SEGMENTS} half-overlapping segments of"
            f" {segment} samples, and there are {len(starts)}"
        )
    return starts


def _bridge_gaps(curves: np.ndarray) -> None:
    slots = np.arange(curves.shape[1])
    for curve in curves:
        if (missing := np.isnan(curve)).any():
            curve[missing] = np.interp(slots[missing], slots[~missing], curve[~missing])
