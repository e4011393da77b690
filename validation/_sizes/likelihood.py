"""Which mixtures of a constant, white noise and Gauss–Markov noise some curves allow.

The correlation time runs from one step, below which noise counts as white, to the duration,
beyond which it counts as part of the constant.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from validation._intervals import student
from validation._scoring.correlation_time import typical_step
from validation._scoring.grid import chunks
from validation._sizes.whitening import Series, regress

MIN_SAMPLES = 8
_NODES = (
    (13, 7),
    (19, 13),
    (31, 25),
    (49, 49),
)  # where the likelihood is computed: the coloured noise's size, and its τ
_POINTS = (100, 100)  # where it is interpolated
_TOLERANCE, _CHECKS = 1.0, 6  # of the interpolated deviance, at so many points
_IN_VIEW = 25.0  # deviance above the best: five sigmas
_AT_ONCE = 1 << 14  # samples, whose many work arrays then stay in cache
_LOUDEST = 1e4  # coloured noise over white
# On the boundaries of the size and of τ, the deviance has a heavier tail than χ².
_CAUTION = 1.2

Span = tuple[float, float, float]  # the best value, and its interval


@dataclass(frozen=True, eq=False)
class Likelihood:
    """Each array has one entry for each mixture. With several curves, the last three are means."""

    coloured_variance: np.ndarray
    """Relative to the white variance that the series gives."""
    tau: np.ndarray
    excess: np.ndarray
    """The deviance above the best mixture's."""
    power: np.ndarray
    constant: np.ndarray
    constant_variance: np.ndarray
    deviance: float
    n_samples: int

    @property
    def best(self) -> tuple[float, float]:
        """The likeliest coloured variance and τ."""
        index = np.argmin(self.excess)
        return float(self.coloured_variance[index]), float(self.tau[index])

    def plausible(self, alpha: float) -> np.ndarray:
        """The indices of the mixtures that the data hardly speak against."""
        return np.flatnonzero(self.excess <= 0.5 * self._limit(alpha))

    def tau_span(self, alpha: float) -> Span:
        return self._span(self.tau, self.tau, self.tau, self._limit(alpha))

    def variance_span(self, alpha: float, coloured: bool, kurtosis: float = 3.0) -> Span:
        """The coloured variance, or the factor on the white. Heavy tails make either less sure."""
        limit = self._limit(alpha)
        room = np.maximum(limit - self.excess, 0)
        factor = np.exp(np.sqrt(room * (max(kurtosis, 3) - 1) / self.n_samples))
        value = self.power * (self.coloured_variance if coloured else 1)
        return self._span(value, value / factor, value * factor, limit)

    def constant_span(self, alpha: float) -> Span:
        """Every plausible mixture gives its whole interval, as one pass says little of slow noise.

        A profile likelihood would share the risk between the two, and cover too seldom. Slow noise
        that is too faint to show still moves the constant, so the interval is at least twice that
        of white noise. The numbers are the narrowest that cover up to τ of 2/3 of the duration.
        """
        variance, share = self.constant_variance, 0.6
        if (white := self.coloured_variance == 0).any():
            variance = np.maximum(variance, 4 * variance[white].mean())
            share = min(share, 0.12 + 0.1 * self.excess[white].min())
        reach = student(self.n_samples - 1, alpha) * np.sqrt(variance)
        low, high = self.constant - reach, self.constant + reach
        return self._span(self.constant, low, high, share * self._limit(alpha))

    def _limit(self, alpha: float) -> float:
        return _CAUTION * student(self.n_samples - 1, alpha) ** 2

    def _span(self, value: np.ndarray, low: np.ndarray, high: np.ndarray, limit: float) -> Span:
        plausible = self.excess <= limit
        best = value[np.argmin(self.excess)]
        return float(best), float(low[plausible].min()), float(high[plausible].max())


def likelihood_of(series: Series) -> Likelihood:
    """The white variance should be about 1. Each curve has its own constant and its own power."""
    step = typical_step(series.time)
    duration = series.time[-1] - series.time[0] + step
    faint = 1 / len(series.time)

    def mixtures(box: np.ndarray, places: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        # What the data fix best is the coloured noise's change over one step, whatever its τ.
        size, log_tau = np.meshgrid(*map(_within, box, places), indexing="ij")
        tau = np.exp(log_tau.ravel())
        return (faint * np.sinh(size.ravel())) ** 2 / -np.expm1(-2 * step / tau), tau

    points = [np.linspace(-1, 1, count) for count in _POINTS]

    def interpolated(box: np.ndarray, tolerance: float) -> np.ndarray:
        """(4, point). A long pass's deviance is steeper, and needs more nodes to be followed."""
        for counts in _NODES:
            nodes = [chebyshev.chebpts2(count) for count in counts]
            across, along = map(_interpolation, nodes, points)
            at_nodes = _evaluate(series, *mixtures(box, nodes)).reshape(4, *counts)
            surfaces = (across @ at_nodes @ along.T).reshape(4, -1)
            checked = _near_the_best(surfaces[0])
            exact = _evaluate(series, *(values[checked] for values in mixtures(box, points)))[0]
            if np.abs(surfaces[0, checked] - exact).max() <= tolerance:
                break
        return surfaces

    box = np.array([[0, np.arcsinh(_LOUDEST / faint)], np.log([step, duration])])
    nodes = [chebyshev.chebpts2(count) for count in _NODES[0]]
    coarse = _evaluate(series, *mixtures(box, nodes))[0].reshape(_NODES[0])
    box[0] = _zoomed(box, nodes, coarse)[0]  # too coarse as yet to rule out any τ
    box = _zoomed(box, points, interpolated(box, _IN_VIEW / 2)[0].reshape(_POINTS))
    deviance, log_power, constant, log_variance = interpolated(box, _TOLERANCE)
    return Likelihood(
        *mixtures(box, points),
        excess=deviance - deviance.min(),
        power=np.exp(log_power),
        constant=constant,
        constant_variance=np.exp(log_variance),
        deviance=float(deviance.min()),
        n_samples=int((~np.isnan(series.values)).sum()),
    )


def _evaluate(series: Series, coloured_variance: np.ndarray, tau: np.ndarray) -> np.ndarray:
    """(4, mixture): the deviance, log power, constant and log of the constant's variance."""
    n_curves, parts = len(series.values), []
    for some in chunks(len(tau), series.values.size, _AT_ONCE):
        fit = regress(
            series.rows(np.tile(np.arange(n_curves), len(tau[some]))),
            np.repeat(coloured_variance[some], n_curves),
            np.repeat(tau[some], n_curves),
        )
        logs = np.log([fit.power, fit.constant_variance])
        each = n_curves * fit.deviance, logs[0], fit.coefficients[:, 0], logs[1]
        parts.append(np.reshape(each, (4, -1, n_curves)).mean(axis=2))
    return np.hstack(parts)


def _near_the_best(deviance: np.ndarray) -> np.ndarray:
    """The best point, and a few more from all over its surroundings."""
    near = np.flatnonzero(deviance <= deviance.min() + _IN_VIEW / 4)
    return np.append(near[np.linspace(0, len(near) - 1, _CHECKS).astype(int)], deviance.argmin())


def _zoomed(box: np.ndarray, nodes: list[np.ndarray], deviance: np.ndarray) -> np.ndarray:
    """The part of the box that holds the plausible nodes and their neighbours."""
    plausible = np.nonzero(deviance <= deviance.min() + _IN_VIEW)
    return np.array(
        [
            _within(ends, places[[max(near.min() - 1, 0), min(near.max() + 1, len(places) - 1)]])
            for ends, places, near in zip(box, nodes, plausible, strict=True)
        ]
    )


def _within(ends: np.ndarray, places: np.ndarray) -> np.ndarray:
    """From places between −1 and 1."""
    return np.interp(places, [-1, 1], ends)


def _interpolation(nodes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """(point, node) weights of the polynomial through the nodes."""
    at_nodes, at_points = (chebyshev.chebvander(x, len(nodes) - 1) for x in (nodes, points))
    return at_points @ np.linalg.inv(at_nodes)
