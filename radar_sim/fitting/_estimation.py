"""One channel's error model: only the terms that the data support, each with its interval."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from radar_sim._compile.algebra import Array
from radar_sim._scenario import ChannelErrors
from radar_sim.fitting._likelihood import Samples
from radar_sim.fitting._mixed import SPREADS, WIDEST_SPREAD, Point, Quadratic, Scale, fitted
from radar_sim.fitting._screening import robust_sigma

Z_95 = 1.959964
SUPPORT = 4.0  # the gain in log-likelihood that keeps a term. Chance gives it once in 200 times
_SUPPORT_OF_A_SPREAD = 2.7  # once in 100 times: a spread that is dropped makes later passes fail
_HELD_AT_FIRST = ("smoothing", "burst_odds", "burst_s", "start_odds")
_COLOURED = ("sigma", "tau_s", "smoothing", "range_exponent", "sigma_spread", "tau_spread")
_TERMS = (  # those that depend on others come first
    ("time_step_s",),
    ("smoothing",),
    ("tau_spread",),
    ("sigma_spread",),
    ("range_exponent",),
    ("thermal_exponent",),
    ("start_odds",),
    ("burst_odds", "burst_s"),
    _COLOURED,
    ("thermal_gain", "thermal_exponent", "sigma_spread"),
    ("level_spread",),
)


class Fitted(NamedTuple):
    """A parameter, and its 95 % interval."""

    value: float
    low: float
    high: float


def noise_of(
    samples: Samples, fixed: ChannelErrors, known: tuple[str, ...]
) -> tuple[dict[str, Fitted], Point]:
    """The terms that are `known` have been taken out of the samples already."""
    point, merit = fitted(_rough_fit(samples, fixed, known))
    if len(samples.starts) < 2:
        point, merit = fitted(point.without(SPREADS))
    # A large model can stick at a poor optimum, so what it kept is tried again in the small one.
    tried_in: dict[tuple[str, ...], set[str]] = {}
    for term in (*_TERMS, *_TERMS):
        has = {*point.scales, *np.compress(point.varies, SPREADS)}
        can_go = term[0] in has and (has - {*term}) & {"sigma", "thermal_gain"}
        if can_go and tried_in.get(term) != has:
            tried_in[term] = has
            support = _SUPPORT_OF_A_SPREAD if term[0] in SPREADS else SUPPORT
            wanted = merit - support - (len(has & {*term}) - 1)
            simpler, its_merit = fitted(point.without(term), wanted)
            if its_merit > wanted:
                point, merit = simpler, its_merit
    return _with_intervals(point), point


def _rough_fit(samples: Samples, fixed: ChannelErrors, known: tuple[str, ...]) -> Point:
    """Of the main terms alone. Far from their best, bursts would stand in for any of them."""
    scales = {name: scale for name, scale in _scales(samples).items() if name not in known}
    held = replace(fixed, **{name: scales[name].centre for name in _HELD_AT_FIRST})
    start = Point.first(samples, held, scales).without(_HELD_AT_FIRST)
    # The coloured noise may be fast or slow, with a local optimum for each.
    is_tau = np.array([name == "tau_s" for name in start.scales])
    best = max(
        (fitted(replace(start, coordinates=at * is_tau)) for at in (-0.8, 0.6)), key=lambda f: f[1]
    )[0]
    found = dict(zip(best.scales, best.coordinates, strict=True))
    return replace(
        best,
        fixed=fixed,
        scales=scales,
        coordinates=np.array([found.get(name, 0.0) for name in scales]),
    )


def _scales(samples: Samples) -> dict[str, Scale]:
    """Centres come from the data's own sizes, so that the units do not matter."""
    reported, step_s = float(np.median(samples.reported_sigma)), float(np.median(samples.step_s))
    size = (
        float(np.median(list(map(robust_sigma, np.split(samples.error, samples.starts[1:])))))
        or 1e-3 * reported
    )
    jitter = robust_sigma(np.diff(samples.error)) / 2**0.5 or size
    duration_s = step_s * len(samples.error) / len(samples.starts)
    rate = float(np.sqrt(np.mean(samples.rate**2))) + 1e-300
    return {
        "sigma": Scale(size / 1.5, 1.5, at_most=1e9),
        "tau_s": Scale(np.sqrt(step_s * duration_s), 1.5, at_least=step_s / 2),
        "smoothing": Scale(0.2, 1.5, at_most=1),
        "thermal_gain": Scale(jitter / reported / 1.5, 1.5, at_most=1e9),
        "range_exponent": Scale(1.0, 1.5, logarithmic=False, at_most=8),
        "thermal_exponent": Scale(0.0, 1.5, logarithmic=False, at_most=8),
        "time_step_s": Scale(min(jitter / rate, 1.0), 1.5, at_most=10),
        "burst_odds": Scale(0.02, 2.0, at_most=1),
        "burst_s": Scale(3 * step_s, 1.0),
        "start_odds": Scale(0.2, 1.5, at_most=10),
    }


def _with_intervals(point: Point) -> dict[str, Fitted]:
    quadratic, n_passes = Quadratic.at(point), len(point.effects)
    # Where passes differ, it is their number that limits what is known.
    quantile = stdtrit(n_passes - 1, 0.975) if point.varies.any() else Z_95
    reach = quantile * np.sqrt(np.diag(quadratic.solved(point.spreads)[2]))
    found = {
        name: Fitted(scale.value(c), scale.value(c - r), scale.value(c + r))
        for (name, scale), c, r in zip(point.scales.items(), point.coordinates, reach, strict=True)
    }
    for index in np.flatnonzero(point.varies):

        def merit(spread: float, index: int = int(index)) -> float:
            return quadratic.solved(np.where(np.arange(3) == index, spread, point.spreads))[0]

        tried = np.minimum(point.spreads[index] * np.geomspace(1 / 4, 6, 81), WIDEST_SPREAD)
        found[SPREADS[index]] = _spread(merit, tried, n_passes, point.spreads[index])
    return found


def _spread(
    merit: Callable[[float], float], tried: Array, n_passes: int, best: float | None = None
) -> Fitted:
    """From the profile likelihood, with the degree of freedom restored that the mean takes."""
    merits = np.array(list(map(merit, tried)))
    best = best or tried[merits.argmax()]
    plausible = np.append(tried[merits > min(merits.max(), merit(best)) - Z_95**2 / 2], best)
    return Fitted(
        *(
            np.sqrt(n_passes / (n_passes - 1)) * np.array([best, plausible.min(), plausible.max()])
        ).tolist()
    )


def offsets_of(
    values: Array, variances: Array, has_mean: bool
) -> tuple[Fitted | None, Fitted | None]:
    """The mean and the spread behind each pass's bias or drift, or None for one without support."""

    def mean_at(spread: float) -> tuple[float, float]:
        weights = 1 / (variances + spread**2)
        return float(weights @ values / weights.sum()) if has_mean else 0.0, float(
            weights.sum() ** -0.5
        )

    def merit(spread: float) -> float:
        total = variances + spread**2
        return -float((np.log(total) + (values - mean_at(spread)[0]) ** 2 / total).sum()) / 2

    tried = np.geomspace(
        np.sqrt(variances.min()) / 100, 100 * np.sqrt((values**2 + variances).max()), 600
    )
    spread = _spread(merit, tried, len(values)) if len(values) > 1 else None
    if spread and max(map(merit, tried)) - merit(0.0) < SUPPORT:
        spread = None
    mean, error = mean_at(spread.value if spread else 0.0)
    reach = error * (stdtrit(len(values) - 1, 0.975) if spread else Z_95)
    # Beside a spread, a mean that is in doubt is kept: dropping it would narrow the predictions.
    is_kept = has_mean and (spread or (mean / error) ** 2 > 2 * SUPPORT)
    return Fitted(mean, float(mean - reach), float(mean + reach)) if is_kept else None, spread
