"""The correlation time τ, and the number of independent samples (TR-1134 §3).

Both estimators take the runs' standardised deviations. The metrics are far from stationary,
and their start-up transient would swamp a plain autocorrelation.
"""

from typing import Literal

import numpy as np

from validation._scoring.pool import mean_of

TauMethod = Literal["acf", "psd"]
_MAX_SLOTS_PER_SAMPLE = 8
_LOMB_RUNS, _LOMB_LINES = 16, 256


def typical_step(time: np.ndarray) -> float:
    return float(np.median(np.diff(time))) if len(time) > 1 else 1.0


def correlation_time(series: np.ndarray, time: np.ndarray, method: TauMethod = "acf") -> float:
    """τ of (run, time) series, from one step up to their duration. NaN if they never vary."""
    if np.isnan(series).all():
        return np.nan
    step = typical_step(time)
    duration = time[-1] - time[0] + step
    if len(time) < 4:
        return float(duration)
    tau = _from_autocorrelation(series, time) if method == "acf" else _from_spectrum(series, time)
    return float(np.clip(tau, step, duration))


def independent_samples(time: np.ndarray, tau: float) -> int:
    """N_i = T/τ (Eq. 3), in which a gap counts for at most one τ."""
    if np.isnan(tau) or not len(time):
        return len(time)
    covered = np.minimum(np.diff(time), tau).sum() + typical_step(time)
    return int(np.clip(round(covered / tau), 1, len(time)))


def _from_autocorrelation(series: np.ndarray, time: np.ndarray) -> float:
    """The lag at which the runs' mean autocorrelation first falls to 1/e."""
    step = typical_step(time)
    present = ~np.isnan(series)
    slots = slots_of(time, step)
    products = _lagged_sums(np.where(present, series, 0.0), slots)
    complete = present.all()
    pairs = _lagged_sums(present[:1] if complete else present, slots) * (
        len(series) if complete else 1
    )
    lags = np.flatnonzero(pairs > 0.5)
    correlation = products[lags] / pairs[lags] / mean_of(series**2, axis=None)
    correlation[0] = 1.0
    fallen = np.flatnonzero(correlation < 1 / np.e)
    if not len(fallen):
        return np.inf
    around = [fallen[0], fallen[0] - 1]
    return step * float(np.interp(1 / np.e, correlation[around], lags[around]))


def slots_of(time: np.ndarray, step: float) -> np.ndarray:
    """Each sample's place on an even grid. Very long gaps are shortened to keep the grid small."""
    gaps = np.diff(time) / step
    longest = gaps.max()
    while np.minimum(gaps, longest).sum() > _MAX_SLOTS_PER_SAMPLE * len(time):
        longest /= 2
    return np.rint(np.cumsum([0, *np.minimum(gaps, longest)])).astype(int)


def _lagged_sums(series: np.ndarray, slots: np.ndarray) -> np.ndarray:
    """Σ over runs and times of x(t)·x(t + lag), for every lag."""
    length = slots[-1] + 1
    grid = series
    if not np.array_equal(slots, np.arange(len(slots))):
        grid = np.array([np.bincount(slots, weights=row, minlength=length) for row in series])
    size = 1 << int(2 * length - 1).bit_length()
    spectrum = np.fft.rfft(grid, size)
    return np.fft.irfft((spectrum.real**2 + spectrum.imag**2).sum(axis=0), size)[:length]


def _is_even(series: np.ndarray, time: np.ndarray) -> bool:
    return np.allclose(np.diff(time), typical_step(time), rtol=0.01) and not np.isnan(series).any()


def averaged_psd(series: np.ndarray, time: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies in Hz, and the runs' mean two-sided PSD (Eq. 6; Lomb's for uneven times)."""
    step = typical_step(time)
    frequency_hz = np.fft.rfftfreq(len(time), step)[1:]
    if _is_even(series, time):
        power = np.abs(np.fft.rfft(series)[:, 1:]) ** 2 / len(time)
        return frequency_hz, step * power.mean(axis=0)
    from scipy.signal import lombscargle

    lines = np.unique(np.geomspace(1, len(frequency_hz), _LOMB_LINES).astype(int)) - 1
    frequency_hz = frequency_hz[lines]
    runs = [(row, ~np.isnan(row)) for row in series if not np.isnan(row).all()][:_LOMB_RUNS]
    spectra = [lombscargle(time[kept], row[kept], 2 * np.pi * frequency_hz) for row, kept in runs]
    return frequency_hz, step * np.mean(spectra, axis=0)


def _from_spectrum(series: np.ndarray, time: np.ndarray) -> float:
    """1/(2π × roll-off) of the sampled Gauss–Markov spectrum (Eq. 7) that fits best."""
    step = typical_step(time)
    frequency_hz, psd = averaged_psd(series, time)
    taus = np.geomspace(step / 4, time[-1] - time[0] + step, 200)
    kept = np.exp(-step / taus)[:, None]
    shape = 1 / (1 + kept**2 - 2 * kept * np.cos(2 * np.pi * frequency_hz * step))
    if not _is_even(series, time):
        shape = _with_leakage(shape, psd)
    whittle = np.log((psd / shape).mean(axis=1) + 1e-300) + np.log(shape).mean(axis=1)
    return float(np.repeat(taus, len(shape) // len(taus))[np.argmin(whittle)])


def _with_leakage(shape: np.ndarray, psd: np.ndarray) -> np.ndarray:
    """Uneven sampling spreads some power evenly, so try each shape on a range of white floors."""
    floors = np.geomspace(1e-5, 0.5, 24)[:, None]
    return (shape[:, None] / shape[:, None, :1] + floors).reshape(-1, len(psd))
