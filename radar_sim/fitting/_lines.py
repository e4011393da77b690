"""Something periodic: one period and one amplitude for all passes, and a phase for each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.ndimage import median_filter

from radar_sim._compile.algebra import Array
from radar_sim.fitting._estimation import Z_95, Fitted
from radar_sim.fitting._screening import MIN_SAMPLES, robust_sigma

_FEWEST_CYCLES, _OVERSAMPLING, _MOST_FREQUENCIES = 3, 4, 8000
_RISK, _CAUTION = 1e-4, 1.3  # of a false line; and a factor for the background's own error
_WILD_SIGMAS = 4


class Wave(NamedTuple):
    """One pass. A missing value is NaN."""

    time: Array
    values: Array
    envelope: Array
    """What the line's amplitude is multiplied by."""

    def tamed(self) -> "Wave":
        """Its values that are there, in their own sigmas, and with no wild ones."""
        seen = np.isfinite(self.values)
        values = self.values[seen] - np.median(self.values[seen])
        sigma = robust_sigma(values) or values.std() or 1.0
        values = np.clip(values / sigma, -_WILD_SIGMAS, _WILD_SIGMAS)
        return Wave(
            self.time[seen] - self.time[0], values - values.mean(), self.envelope[seen] / sigma
        )

    def sums(self, frequencies_hz: Array) -> Array:
        weighted = self.values * self.envelope
        return np.array([weighted @ np.exp(-2j * np.pi * f * self.time) for f in frequencies_hz])


class Line(NamedTuple):
    amplitude: Fitted
    period_s: Fitted
    strength: float
    """The power that it explains."""

    def along(self, wave: Wave) -> Array:
        """At the pass's own best phase."""
        if np.isfinite(wave.values).sum() < 3:
            return np.zeros(len(wave.time))
        frequency_hz = 1 / self.period_s.value
        phase = np.angle(wave.tamed().sums(np.array([frequency_hz]))[0])
        cycles = frequency_hz * (wave.time - wave.time[0])
        return self.amplitude.value * wave.envelope * np.cos(2 * np.pi * cycles + phase)


def line_of(waves: Sequence[Wave]) -> Line | None:
    """The strongest, if any stands clear of the spectrum around it."""
    waves = [wave.tamed() for wave in waves if np.isfinite(wave.values).sum() >= MIN_SAMPLES]
    if not waves:
        return None
    n, duration_s = len(waves), np.median([np.ptp(wave.time) for wave in waves])
    step_s, step_hz = np.median(np.diff(waves[0].time)), 1 / (_OVERSAMPLING * duration_s)
    tried_hz = np.arange(_FEWEST_CYCLES / duration_s, 0.49 / step_s, step_hz)[:_MOST_FREQUENCIES]
    weights = [wave.envelope @ wave.envelope + 1e-300 for wave in waves]

    def power(frequencies_hz: Array) -> Array:
        return np.sum(
            [
                abs(2 * w.sums(frequencies_hz)) ** 2 / own
                for w, own in zip(waves, weights, strict=True)
            ],
            axis=0,
        )

    if len(tried_hz) < _OVERSAMPLING:
        return None
    memory = sum(w.values[1:] @ w.values[:-1] for w in waves) / (
        sum(w.values @ w.values for w in waves) + 1e-300
    )
    red = 1 / np.abs(1 - max(memory, 0) * np.exp(2j * np.pi * tried_hz * step_s)) ** 2
    spectrum, neighbours = power(tried_hz), _OVERSAMPLING * max(12, 40 // n)
    background = (
        red
        * median_filter(spectrum / red, neighbours, mode="mirror")
        * n
        / special.gammaincinv(n, 0.5)
        + 1e-12
    )
    clear = spectrum / background > _CAUTION * special.gammainccinv(n, _RISK / len(tried_hz)) / n
    if not clear.any():
        return None
    peak = np.argmax(np.where(clear, spectrum - background, 0))
    near_hz = tried_hz[peak] + np.linspace(-2, 2, 201) * step_hz
    frequency_hz, strength = (
        near_hz[np.argmax(near := power(near_hz))],
        near.max() - background[peak],
    )
    amplitude, reach = (
        np.sqrt(strength / sum(weights)),
        Z_95 * np.sqrt(background[peak] / (2 * n * sum(weights))),
    )
    reach_hz = min(
        np.sqrt(3) * reach / (np.pi * amplitude * duration_s) + step_hz / 100, frequency_hz / 2
    )
    return Line(
        Fitted(*(amplitude + reach * np.array([0, -1, 1])).tolist()),
        Fitted(*(1 / (frequency_hz + reach_hz * np.array([0, 1, -1]))).tolist()),
        float(strength),
    )


def periodic_errors(waves: Sequence[Wave]) -> tuple[list[Array], dict[str, Fitted]]:
    """A sway, and the sawtooth of rounded times. Each wave's envelope is its channel's rate.

    Gives each pass's values less those, and the estimates.
    """
    found: dict[str, Fitted] = {}
    for _ in range(2):
        steady = [wave._replace(envelope=np.ones(len(wave.time))) for wave in waves]
        sway = None if "sway_amplitude" in found else line_of(steady)
        tooth = None if "time_step_s" in found else line_of(waves)
        if (
            tooth
            and not _is_left_over(tooth, found)
            and (not sway or tooth.strength > sway.strength)
        ):
            step_s = _step_of(tooth, waves)
            found |= {"time_step_s": step_s, "time_step_period_s": tooth.period_s}
            taken = [_sawtooth(wave, step_s.value, tooth.period_s.value) for wave in waves]
        elif sway and not _is_left_over(sway, found):
            found |= {"sway_amplitude": sway.amplitude, "sway_period_s": sway.period_s}
            taken = list(map(sway.along, steady))
        else:
            break
        waves = [w._replace(values=w.values - own) for w, own in zip(waves, taken, strict=True)]
    return [wave.values for wave in waves], found


def _is_left_over(line: Line, found: dict[str, Fitted]) -> bool:
    """From a sawtooth whose phase was found only roughly."""
    return any(
        abs(line.period_s.value / f.value - 1) < 0.05
        for n, f in found.items()
        if n.endswith("period_s")
    )


def _teeth(time: Array, period_s: float) -> Array:
    """(phase, time), each about its own mean."""
    teeth = (np.linspace(0, 1, 64, endpoint=False)[:, None] + time / period_s) % 1
    return teeth - teeth.mean(axis=1, keepdims=True)


def _step_of(line: Line, waves: Sequence[Wave]) -> Fitted:
    """A period of a few samples folds the harmonics onto the line, so its size is worked out."""
    time, period_s = max((wave.time for wave in waves), key=len), line.period_s.value
    per_step = np.mean(
        abs(2 * _teeth(time, period_s) @ np.exp(2j * np.pi * time / period_s))
    ) / len(time)
    return Fitted(*(min(float(amplitude / per_step), 10.0) for amplitude in line.amplitude))


def _sawtooth(wave: Wave, step_s: float, period_s: float) -> Array:
    """At the phase, and in the direction, that fit best."""
    teeth = _teeth(wave.time, period_s) * step_s * wave.envelope
    tried = np.vstack([teeth, -teeth])
    return tried[
        np.nansum(np.abs(wave.values - np.nanmedian(wave.values) - tried), axis=1).argmin()
    ]
