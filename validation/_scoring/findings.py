"""Says in plain words how a failing metric departs from the runs, and when."""

import numpy as np

from validation._scoring.evidence import Evidence
from validation._scoring.features import BURST_SHARE, FEATURES, ONE_SIDED, window_means
from validation._scoring.pool import mean_of
from validation._scoring.scorecard import Curves, Direction, Finding

_NOTABLE_SIGMAS = 3
_FEWEST_FOR_A_RATIO = 6
_WINDOW_SHARES = (BURST_SHARE, 0.1, 0.2, 0.35, 0.5, 1.0)


def describe(name: str, evidence: Evidence, units: str, time_unit: str) -> Finding:
    curves, n_runs = evidence.curves, len(evidence.features) - 1
    direction, window = _departure(curves.observed_scores, _notable_features(evidence.features))
    start, end = curves.time[window][[0, -1]]
    when = f"from {start:.10g} to {end:.10g} {time_unit}".strip()
    if len(curves.time[window]) == len(curves.time):
        when = "throughout"
    text = f"Observed {name} {_how(direction, curves, window, units, n_runs)}, {when}."
    return Finding(direction, float(start), float(end), text)


def with_units(number: str, units: str) -> str:
    """A difference with its unit; that between two levels in dBsm is in dB."""
    return number if units in ("", "1") else f"{number} {'dB' if units == 'dBsm' else units}"


def _notable_features(features: np.ndarray) -> dict[str, float]:
    """The observed features, in the runs' sigmas, that stand out; the largest at least."""
    centre = mean_of(features[1:], axis=0)
    spread = np.sqrt(mean_of((features[1:] - centre) ** 2, axis=0))
    sigmas = np.nan_to_num((features[0] - centre) / (spread + 1e-9))
    sigmas[ONE_SIDED] = np.maximum(sigmas[ONE_SIDED], 0)
    cut = min(_NOTABLE_SIGMAS, np.abs(sigmas).max())
    return {name: s for name, s in zip(FEATURES, sigmas, strict=True) if abs(s) >= cut}


def _departure(z: np.ndarray, notable: dict[str, float]) -> tuple[Direction, slice]:
    """One mismatch moves several features, so take the simplest account that fits."""
    if notable.get("spread", 0) < 0:
        return "less_spread", slice(None)
    level_window, level_power = _strongest_window(z)
    level: Direction = "high" if mean_of(z[level_window]) > 0 else "low"
    excess_power = np.nansum(z**2 - 1)
    only_correlation = max(notable, key=lambda name: abs(notable[name])) == "correlation" and (
        not notable.keys() & {"spread", "level"}
    )
    if notable.keys() & {"level", "burst", "jump"} and level_power > excess_power / 2:
        return level, level_window
    if notable.keys() & {"spread", "noise_burst"} and not only_correlation:
        return "more_spread", _strongest_window(z**2 - 1)[0]
    correlation = notable.get("correlation", notable.get("wander"))
    if correlation is None and "roughness" in notable:
        return "more_spread" if notable["roughness"] > 0 else "less_spread", slice(None)
    if correlation is None:
        return level, level_window
    return "more_correlated" if correlation > 0 else "less_correlated", slice(None)


def _strongest_window(values: np.ndarray) -> tuple[slice, float]:
    """The stretch whose mean is furthest from 0 for its length, and its length × mean²."""
    best = slice(None), 0.0
    for share in _WINDOW_SHARES:
        width = max(1, round(share * len(values)))
        power = np.nan_to_num(width * window_means(values, width) ** 2)
        start = int(np.argmax(power))
        best = max(best, (slice(start, start + width), float(power[start])), key=lambda b: b[1])
    return best


def _how(direction: Direction, curves: Curves, window: slice, units: str, n_runs: int) -> str:
    deviation, spread = (curves.observed - curves.centre)[window], curves.spread[window]
    if direction in ("high", "low"):
        size = with_units(f"{float(f'{abs(np.nanmedian(deviation)):.3g}'):g}", units)
        return f"is too {direction}, typically by {size}"
    if direction.endswith("correlated"):
        return f"is {direction.replace('_', ' ')} in time than the runs are"
    if not (spread > 0).any():
        return "varies where the runs are all equal"
    # The runs' mean and spread are estimates, and both inflate a standardised deviation.
    power = mean_of((deviation[spread > 0] / spread[spread > 0]) ** 2)
    ratio = np.sqrt(max(0, power * (n_runs - 3) / (n_runs - 1) - 1 / n_runs))
    words = f"has {direction.replace('_', ' ')}"
    if n_runs < _FEWEST_FOR_A_RATIO or not ratio:
        return f"{words} than the runs"
    if (ratio > 1) != (direction == "more_spread"):  # a bias hides it from the overall spread
        return f"{words} from one sample to the next than the runs"
    return f"{words} than the runs (about {float(f'{ratio:.2g}'):g} times theirs)"
