"""One channel's measurement error, taken apart into bias, white and coloured noise, and lines."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from validation._estimate import Estimate
from validation._intervals import student
from validation._radar.table import ChannelNames
from validation._scoring.pool import Pool, mean_of, moving_mean, quantile_of
from validation._sizes.likelihood import MIN_SAMPLES, Likelihood, likelihood_of
from validation._sizes.noise import Noise, noise_of_runs, with_own_profile
from validation._sizes.whitening import Regression, Series, regress

_RUNS_FITTED = 16
_LAW_TOLERANCE = 0.02  # of a variance
_EXACT_TOLERANCE, _FEWEST_FOR_A_GAIN = 1e-6, 4
_CHANCE_CLUSTERING = 0.2
_STEADY_COUNT = 500  # runs × times to each side that give a steady variance
_WILD_SIGMAS = 10
_WIDEST_RANGE = 1e12  # of a variance, and of an error in its sigmas


@dataclass(frozen=True, eq=False)
class ChannelNoise:
    names: ChannelNames
    series: Series
    """The observation and then the runs, in units of `scale`."""
    scale: float
    sigma_excess: np.ndarray | None
    """(curve, time): the log of the reported sigma over what the runs report at that SNR."""
    largest: np.ndarray
    """(curve,): the largest error, in robust sigmas of that curve."""
    wild_times: np.ndarray
    """Of the observed errors that lie so far out that they are left out of `series`."""
    bias_doubt: float = 0.0
    """The sigma that taking out a clock's or the troposphere's shape has added to its constant."""

    @functools.cached_property
    def runs_noise(self) -> Noise:
        return noise_of_runs(self.series.rows(slice(1, _RUNS_FITTED + 1)))

    @functools.cached_property
    def _own(self) -> tuple[Series, Noise]:
        return with_own_profile(self.series.rows(slice(1)), self.runs_noise.lines)

    @property
    def own_noise(self) -> Noise:
        return self._own[1]

    @functools.cached_property
    def own_fit(self) -> Regression:
        return self.own_noise.fit(self._own[0])

    @functools.cached_property
    def runs_fit(self) -> Regression:
        return self.runs_noise.fit(self.series.rows(slice(1, None)))

    @functools.cached_property
    def deviances(self) -> tuple[float, float]:
        """The observation's under the runs' noise, and under the slow noise that suits it best."""
        observed = self.series.rows(slice(1))
        as_the_runs = regress(observed, *self.runs_noise.mixture).deviance[0]
        return as_the_runs, likelihood_of(observed).deviance

    @property
    def is_far_quieter(self) -> bool:
        """Whether the whole observed error is under half of the runs' white noise alone."""
        power = mean_of(self.series.values[0] ** 2 / self.series.white_variance[0])
        return bool(power < np.median(self.runs_fit.power) / 4)

    def estimates(self, time_unit: str, alpha: float) -> list[Estimate]:
        own, name, unit = self.own_noise.likelihood, self.names.name, self.names.unit
        assert own is not None
        innovations = self.own_fit.innovations[0]
        power = mean_of(innovations**2)
        kurtosis = float(np.fmax(mean_of(innovations**4) / power**2, 3))
        # Noise that comes in bursts seems correlated by chance more often.
        clustering = mean_of((innovations[1:] * innovations[:-1]) ** 2) / power**2
        own = replace(own, excess=own.excess / np.fmax(clustering - _CHANCE_CLUSTERING, 1))
        white, coloured = self._variances(own, kurtosis, alpha)
        sigma = self.scale * np.sign(coloured) * np.sqrt(np.abs(coloured))
        spans = {
            "bias": (self.scale * self._bias(own, alpha), unit),
            "noise_ratio": (np.sqrt(white), "1"),
            "coloured_sigma": (sigma, unit),
        }
        if own.variance_span(alpha, coloured=True)[1] > 0:
            spans["coloured_tau_s"] = np.array(own.tau_span(alpha)), time_unit
        return [
            Estimate(f"{name}_{size}", *span.tolist(), unit=its_unit)  # type: ignore[misc]
            for size, (span, its_unit) in spans.items()
        ]

    def systematic_power(self, estimates: Mapping[str, Estimate]) -> float:
        """The most that bias and coloured noise may add to the sum of squared errors in sigmas."""
        sizes = (estimates[f"{self.names.name}_{size}"] for size in ("bias", "coloured_sigma"))
        power = sum(max(size.low**2, size.high**2) for size in sizes) / self.scale**2
        return float(power * np.nansum(1 / self.series.white_variance[0]))

    def _bias(self, own: Likelihood, alpha: float) -> np.ndarray:
        constants = self.runs_fit.coefficients[:, 0]
        reach = _reach_beyond(constants, self.runs_fit.constant_variance.mean(), alpha)
        reach = math.hypot(reach, student(own.n_samples - 1, alpha) * self.bias_doubt)
        return _widened(np.array(own.constant_span(alpha)), reach) - constants.mean()

    def _variances(
        self, own: Likelihood, kurtosis: float, alpha: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """The white variance over the runs', and the coloured variance less the runs'."""
        log_powers = np.log(self.runs_fit.power)
        reach = _reach_beyond(log_powers, 2 / own.n_samples, alpha)  # the level of a run varies
        white, coloured = (own.variance_span(alpha, kind, kurtosis) for kind in (False, True))
        runs_white, runs_coloured = np.ones(3), np.zeros(3)
        if runs := self.runs_noise.likelihood:
            runs_white = np.array(runs.variance_span(alpha, coloured=False))
            runs_coloured = np.array(runs.variance_span(alpha, coloured=True))
            runs_white, runs_coloured = runs_white / runs_white[0], runs_coloured / runs_white[0]
        # The mean of a logarithm lies below the logarithm of the mean.
        power = np.exp(log_powers.mean() + 1 / own.n_samples)
        unsure = np.hypot(reach, np.log(runs_white[2] / runs_white[1]) / 2)
        ratio = np.exp(_widened(np.log(white), unsure)) / power
        theirs = power * runs_coloured[[0, 2, 1]] * np.exp([0, reach, -reach])
        return ratio, np.array(coloured) - theirs


def _reach_beyond(statistics: np.ndarray, chance_variance: float, alpha: float) -> float:
    """What the runs add to an interval: the error of their mean, and what varies between them."""
    variance, count = statistics.var(ddof=1), len(statistics)
    between = max(variance - chance_variance, 0)
    return student(count - 1, alpha) * math.sqrt(between + variance / count)


def _widened(span: np.ndarray, reach: float) -> np.ndarray:
    value, low, high = span
    return value + np.array([0, -np.hypot(value - low, reach), np.hypot(high - value, reach)])


def channel_of(names: ChannelNames, pools: Mapping[str, Pool]) -> ChannelNoise | None:
    """None if the errors are too few, or have no noise, to be taken apart."""
    errors = pools[names.error]
    variance, sigma_excess = _thermal_variance(names, pools)
    usable = ~errors.missing & (variance > 0) & np.isfinite(variance)
    rows = usable.sum(axis=1) >= MIN_SAMPLES
    if not rows[0] or rows.sum() < 3:
        return None
    scale = math.sqrt(np.median(variance[usable]))
    values = np.where(usable, (errors.curves - _systematic(errors)) / scale, np.nan)
    relative = np.clip(variance / scale**2, 1 / _WIDEST_RANGE, _WIDEST_RANGE)
    values, times = np.clip(values[rows], -_WIDEST_RANGE, _WIDEST_RANGE), usable.any(axis=0)
    if not (np.nanmax(values, axis=1) > np.nanmin(values, axis=1)).all():
        return None
    distances = _robust_distances(values, relative[rows])
    wild = distances > _WILD_SIGMAS
    values[wild] = np.nan
    series = Series(errors.time[times], values[:, times], relative[rows][:, times])
    largest = np.nanmax(distances, axis=1)
    return ChannelNoise(names, series, scale, sigma_excess, largest, errors.time[wild[0]])


def _robust_distances(values: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """From each curve's median, in sigmas that a few wild samples cannot inflate."""
    distances = np.abs(values - quantile_of(values, 0.5)[:, None]) / np.sqrt(variance)
    # Nine samples in ten of a normal lie within 1.645 sigmas. Rounded errors may be mostly equal.
    sigmas = quantile_of(distances, 0.9)[:, None] / 1.645
    return distances / np.maximum(sigmas, 1)


def _systematic(errors: Pool) -> np.ndarray:
    """The runs' mean if it truly changes with time. Else its own noise would do more harm."""
    centre, spread = errors.moments
    noise = moving_mean(spread**2, 10) / len(errors.runs)
    changes = mean_of((centre - mean_of(centre / noise) / mean_of(1 / noise)) ** 2 / noise) > 3
    return np.nan_to_num(centre) if changes else np.zeros_like(centre)


def _thermal_variance(
    names: ChannelNames, pools: Mapping[str, Pool]
) -> tuple[np.ndarray, np.ndarray | None]:
    """(curve, time): the model's variance at each curve's own SNR, which leaves the RCS out."""
    errors, sigmas, snr = (pools.get(name) for name in (names.error, names.sigma, "SNR"))
    assert errors is not None
    if sigmas is None:
        halves = np.diff(errors.deviations[1:], prepend=np.nan) ** 2 / 2
        typical = moving_mean(mean_of(halves, axis=0), _STEADY_COUNT // len(halves) + 2)
        return np.broadcast_to(typical, errors.curves.shape), None
    typical = np.broadcast_to(mean_of(sigmas.runs**2, axis=0), errors.curves.shape)
    law = None if snr is None else _by_equation_17(sigmas.curves**2, snr.curves)
    if law is None:
        return typical, None
    return np.where(np.isnan(law), typical, law), np.log(sigmas.curves**2 / law) / 2


def _by_equation_17(variance: np.ndarray, snr_db: np.ndarray) -> np.ndarray | None:
    """A²/(2 SNR) + B² for all curves, with the runs' A and B. None if they follow another law."""
    weakness = 10 ** (-snr_db / 10)
    known = np.isfinite(weakness[1:] / variance[1:] + 1 / variance[1:] + variance[1:])
    if known.sum() < MIN_SAMPLES:
        return None
    design = np.column_stack([(part / variance[1:])[known] for part in (weakness[1:], 1)])
    size = design.max(axis=0) + 1e-300
    a, b = np.linalg.lstsq(design / size, np.ones(len(design)))[0] / size
    if np.mean(np.abs(design @ [a, b] - 1)) < _LAW_TOLERANCE:
        return a * weakness + b
    # A dish's azimuth follows the law too, with a gain that changes along the pass.
    excess = weakness - mean_of(weakness[1:], axis=0)
    slope = mean_of(excess[1:] * variance[1:], axis=0) / mean_of(excess[1:] ** 2, axis=0)
    law = mean_of(variance[1:], axis=0) + slope * excess
    is_exact = mean_of(np.abs(law / variance - 1)[1:], axis=None) < _EXACT_TOLERANCE
    return law if is_exact and len(variance) > _FEWEST_FOR_A_GAIN else None
