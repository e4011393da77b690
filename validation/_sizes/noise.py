"""A model of some curves' noise: white, coloured, and any periodic lines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, gammainccinv

from validation._scoring.lines import FEWEST_SAMPLES, amplitudes_of
from validation._scoring.pool import mean_of, moving_mean
from validation._sizes.likelihood import Likelihood, likelihood_of
from validation._sizes.whitening import Regression, Series, regress

_MOST_LINES = 3
_FEWEST_CYCLES = 2.0  # in the pass; anything slower cannot be told from a drift
_LINE_RISK = 0.02  # of taking a chance peak for a line. That costs the estimates next to nothing
_WHITE_RISK = 1e-3
_UNEVEN, _PROFILE_GAIN = 2.5, 7.0  # more than chance gives a profile that is truly even
_TRIES = 9  # frequencies at each narrowing


@dataclass(frozen=True, eq=False)
class Line:
    frequency: float
    gain: float
    """The fall in deviance that it brought; 0 if it was given."""


@dataclass(frozen=True, eq=False)
class Noise:
    likelihood: Likelihood | None
    """Of what the lines leave. None if that is plainly white."""
    lines: tuple[Line, ...]

    @property
    def mixture(self) -> tuple[float, float]:
        return self.likelihood.best if self.likelihood else (0.0, 1.0)

    @property
    def deviance(self) -> float:
        return self.likelihood.deviance if self.likelihood else np.inf

    def fit(self, series: Series) -> Regression:
        return regress(series, *self.mixture, _waves(series.time, self.lines))

    def amplitudes(self, fit: Regression, time: np.ndarray) -> np.ndarray:
        """(curve, line), from the rms. At half the sampling rate one coefficient means nothing."""
        waves = _waves(time, self.lines).reshape(len(self.lines), 2, len(time))
        coefficients = fit.coefficients[:, 1:].reshape(len(fit.coefficients), len(self.lines), 2)
        return np.sqrt(2 * mean_of(np.einsum("clk,lkt->clt", coefficients, waves) ** 2))

    def without_lines(self, series: Series) -> Series:
        if not self.lines:
            return series
        return series.less(self.fit(series).coefficients[:, 1:] @ _waves(series.time, self.lines))


def noise_of_runs(series: Series) -> Noise:
    """Most models' noise is white, which needs no search."""
    white = Noise(None, ())
    power = _mean_spectrum(white.fit(series), series.time)[1]
    widths = 2 ** np.arange(1, int(np.log2(len(power))))  # of the bands that start at 0
    counts = len(series.values) * widths / 2
    limits = gammainccinv(counts, _WHITE_RISK) / counts
    if (np.cumsum(power)[widths - 1] / widths > limits).any() or _peak(series, white):
        return noise_of(series)
    return white


def with_own_profile(series: Series, known: Sequence[Line]) -> tuple[Series, Noise]:
    """One curve's noise. If its white noise rises and falls other than expected, that is followed.

    Else the part that does not fit would pass for coloured noise.
    """
    noise = noise_of(series, known)
    steps = np.diff(noise.without_lines(series).values, prepend=np.nan)
    profile = moving_mean(steps**2 / series.white_variance, max(20, len(series.time) // 10))
    profile = np.nan_to_num(profile / mean_of(profile), nan=1.0).clip(min=1e-3)
    if profile.max() < _UNEVEN * profile.min():
        return series, noise
    reshaped = replace(series, white_variance=series.white_variance * profile)
    other = noise_of(reshaped, known)
    return (reshaped, other) if other.deviance < noise.deviance - _PROFILE_GAIN else (series, noise)


def noise_of(series: Series, known: Sequence[Line] = ()) -> Noise:
    noise = _refitted(series, Noise(None, tuple(Line(line.frequency, 0.0) for line in known)))
    for _ in range(_MOST_LINES):
        frequency = _peak(series, noise)
        if frequency is None:
            break
        rest, trial = noise.without_lines(series), noise
        needed = chdtri(2 * len(series.values), _LINE_RISK / len(series.time))
        if len(series.values) > 1 and _gain_at(rest, noise, frequency) < needed / 2:
            break  # many curves' search is slow, and this peak is plainly no line
        for _ in range(2):  # the line hid the noise, and the noise blurs the line
            frequency = _sharpened(rest, trial, frequency)
            trial = _refitted(series, Noise(trial.likelihood, (*noise.lines, Line(frequency, 0))))
        gain = noise.deviance - trial.deviance
        if gain < needed:
            break
        noise = Noise(trial.likelihood, (*noise.lines, Line(frequency, gain)))
    return noise


def _gain_at(series: Series, noise: Noise, frequency: float) -> float:
    shapes = None, _waves(series.time, [Line(frequency, 0)])
    without, with_line = (regress(series, *noise.mixture, own).deviance.sum() for own in shapes)
    return float(without - with_line)


def _refitted(series: Series, noise: Noise) -> Noise:
    return Noise(likelihood_of(noise.without_lines(series)), noise.lines)


def _waves(time: np.ndarray, lines: Sequence[Line]) -> np.ndarray:
    """(shape, time): a cosine and a sine for each line."""
    phases = 2 * np.pi * np.outer([line.frequency for line in lines], time - time[0])
    return np.stack([np.cos(phases), np.sin(phases)], axis=1).reshape(-1, len(time))


def _mean_spectrum(fit: Regression, time: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    scaled = np.nan_to_num(fit.innovations) / np.sqrt(fit.power)[:, None]
    frequency, amplitudes = amplitudes_of(time, scaled)
    return frequency, np.mean(amplitudes[:] ** 2, axis=0)


def _peak(series: Series, noise: Noise) -> float | None:
    """The frequency of the highest peak that the model leaves, if that is worth a try."""
    if len(series.time) < FEWEST_SAMPLES:
        return None
    frequency, power = _mean_spectrum(noise.fit(series), series.time)
    power[frequency * np.ptp(series.time) < _FEWEST_CYCLES] = 0
    n_curves = len(series.values)
    limit = gammainccinv(n_curves, 5 * _LINE_RISK / len(series.time)) / n_curves
    return float(frequency[np.argmax(power)]) if power.max() > limit else None


def _sharpened(series: Series, noise: Noise, frequency: float) -> float:
    """The best frequency nearby. A strong line must be placed finely, or it leaves a remnant."""
    n_curves, duration = len(series.values), np.ptp(series.time)
    copies = series.rows(np.tile(np.arange(n_curves), _TRIES))
    for reach in 0.6 / duration / 4.0 ** np.arange(5):
        tried = np.maximum(
            frequency + np.linspace(-reach, reach, _TRIES), _FEWEST_CYCLES / duration
        )
        waves = _waves(series.time, [Line(f, 0) for f in np.repeat(tried, n_curves)])
        fit = regress(copies, *noise.mixture, np.array([waves[::2], waves[1::2]]))
        frequency = float(tried[np.argmin(fit.deviance.reshape(_TRIES, -1).sum(axis=1))])
    return frequency
