"""Periodic lines: one that a curve has alone, and one that it lacks although the pool has it."""

import numpy as np
from scipy import fft

from validation._scoring.correlation_time import slots_of, typical_step
from validation._scoring.grid import Grid, by_curve, chunks, new_grid
from validation._scoring.pool import moving_mean

FEWEST_SAMPLES = 16
_SHORT = 200  # samples, among which a line has no power to lose between frequencies
_STEADY_COUNT = 200  # curves × frequencies to each side that give a steady background
_SHARED_LINE = 2.0  # times the amplitude around it
_AROUND = 12  # frequencies to each side


def amplitudes_of(time: np.ndarray, values: Grid, fineness: int = 2) -> tuple[np.ndarray, Grid]:
    """Frequencies, and (curve, frequency) amplitudes of mean square 1 if the values are white.

    Missing values must be 0. There are `fineness` frequencies for each cycle per pass, so that
    no line is lost between two of them.
    """
    step = typical_step(time)
    slots = slots_of(time, step)
    size = fft.next_fast_len(fineness * int(slots[-1] + 1), real=True)
    amplitudes = new_grid((len(values), size // 2), np.float32)
    is_even = np.array_equal(slots, np.arange(len(slots)))
    for rows in chunks(len(values), size):
        even = np.zeros((rows.stop - rows.start, size), np.float32)
        even[:, slice(len(slots)) if is_even else slots] = values[rows]
        norms = np.sqrt(np.vecdot(even, even))[:, None] + 1e-30
        amplitudes[rows] = np.abs(fft.rfft(even)[:, 1:]) / norms
    return fft.rfftfreq(size, step)[1:], amplitudes


def line_features(time: np.ndarray, innovations: Grid) -> np.ndarray:
    """(curve, 2): each curve's highest peak over the pool's spectrum; its size at the pool's."""
    features = np.full((len(innovations), 2), np.nan)
    if len(time) < FEWEST_SAMPLES:
        return features
    finer = 2 if len(time) <= _SHORT else 1
    amplitudes = amplitudes_of(time, innovations, 2 * finer)[1]
    total = sum((some.sum(axis=0) for _, some in by_curve(amplitudes)), np.zeros(1))
    mean = total / len(amplitudes) + 1e-6
    # A small pool's mean jitters. Smoothing must not flatten a line that all its curves have.
    smooth = moving_mean(mean, round(finer * _STEADY_COUNT / len(amplitudes)))
    background = np.maximum(smooth, mean * (1 - 1 / np.sqrt(len(amplitudes))))
    prominence = mean / moving_mean(mean, finer * _AROUND)
    for rows, some in by_curve(amplitudes):
        peaks = (some / background.astype(np.float32)).max(axis=1)
        features[rows, 0] = np.log(peaks + 1e-3)
        if prominence.max() > _SHARED_LINE:
            features[rows, 1] = some[:, np.argmax(prominence)]
        features[rows][peaks == 0] = np.nan
    return features


def period_of_line(time: np.ndarray, values: np.ndarray) -> float | None:
    """The period of one curve's line, if a peak stands well clear of the frequencies around it."""
    if len(time) < FEWEST_SAMPLES:
        return None
    frequency, amplitudes = amplitudes_of(time, values[None])
    (amplitude,) = amplitudes[:]
    peak = int(np.argmax(amplitude))
    below = amplitude[max(0, peak - _AROUND) : peak]
    above = amplitude[peak : peak + _AROUND]
    if len(below) < _AROUND / 2 or amplitude[peak] < 3 * max(np.median(below), np.median(above)):
        return None
    return float(1 / frequency[peak])
