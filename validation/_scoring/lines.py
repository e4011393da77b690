"""Periodic lines: one that a curve has alone, and one that it lacks although the pool has it."""

import numpy as np
from scipy import fft

from validation._scoring.correlation_time import slots_of, typical_step
from validation._scoring.pool import moving_mean
from validation._scoring.ranks import chunks

FEWEST_SAMPLES = 16
_SHORT = 200  # samples, among which a line has no power to lose between frequencies
_STEADY_COUNT = 200  # curves × frequencies to each side that give a steady background
_SHARED_LINE = 2.0  # times the amplitude around it
_AROUND = 12  # frequencies to each side


def amplitudes_of(
    time: np.ndarray, values: np.ndarray, fineness: int = 2
) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies, and (curve, frequency) amplitudes of mean square 1 if the values are white.

    Missing values must be 0. There are `fineness` frequencies for each cycle per pass, so that
    no line is lost between two of them.
    """
    step = typical_step(time)
    slots = slots_of(time, step)
    size = fft.next_fast_len(fineness * int(slots[-1] + 1), real=True)
    amplitudes = np.empty((len(values), size // 2), np.float32)
    for rows in chunks(len(values), size):
        grid = np.zeros((len(values[rows]), size), np.float32)
        grid[:, slots] = values[rows]
        grid /= np.linalg.norm(grid, axis=1, keepdims=True) + 1e-30
        amplitudes[rows] = np.abs(fft.rfft(grid)[:, 1:])
    return fft.rfftfreq(size, step)[1:], amplitudes


def line_features(time: np.ndarray, innovations: np.ndarray) -> np.ndarray:
    """(curve, 2): each curve's highest peak over the pool's spectrum; its size at the pool's."""
    features = np.full((len(innovations), 2), np.nan)
    if len(time) < FEWEST_SAMPLES:
        return features
    finer = 2 if len(time) <= _SHORT else 1
    amplitudes = amplitudes_of(time, innovations, 2 * finer)[1]
    mean = amplitudes.mean(axis=0, dtype=float) + 1e-6
    # A small pool's mean jitters. Smoothing must not flatten a line that all its curves have.
    smooth = moving_mean(mean, round(finer * _STEADY_COUNT / len(amplitudes)))
    background = np.maximum(smooth, mean * (1 - 1 / np.sqrt(len(amplitudes))))
    peaks = (amplitudes / background.astype(np.float32)).max(axis=1)
    features[:, 0] = np.log(peaks + 1e-3)
    prominence = mean / moving_mean(mean, finer * _AROUND)
    if prominence.max() > _SHARED_LINE:
        features[:, 1] = amplitudes[:, np.argmax(prominence)]
    features[peaks == 0] = np.nan
    return features


def period_of_line(time: np.ndarray, values: np.ndarray) -> float | None:
    """The period of one curve's line, if a peak stands well clear of the frequencies around it."""
    if len(time) < FEWEST_SAMPLES:
        return None
    frequency, (amplitude,) = amplitudes_of(time, values[None])
    peak = int(np.argmax(amplitude))
    below = amplitude[max(0, peak - _AROUND) : peak]
    above = amplitude[peak : peak + _AROUND]
    if len(below) < _AROUND / 2 or amplitude[peak] < 3 * max(np.median(below), np.median(above)):
        return None
    return float(1 / frequency[peak])
