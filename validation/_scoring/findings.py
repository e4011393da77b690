"""Says in plain words how a failing metric departs from the runs, and when."""

import math

import numpy as np

from validation._scoring.clues import Clue
from validation._scoring.coupling import Coupling
from validation._scoring.evidence import Evidence
from validation._scoring.features import BURST_SHARE, FEATURES, ONE_SIDED, window_means
from validation._scoring.gaps import Absence
from validation._scoring.lines import period_of_line
from validation._scoring.pool import mean_of
from validation._scoring.records import Curves, Direction, Finding
from validation._units import quantity, span_in_words

_HAIR = 0.01  # of a metric's value
_NOTABLE_SIGMAS = 3
_ONE_SIDE = 0.8  # of the scores' power
_FEWEST_FOR_A_RATIO = 6
_WINDOW_SHARES = (BURST_SHARE, 0.1, 0.2, 0.35, 0.5, 1.0)
_WORDS: dict[Direction, str] = {
    "more_correlated": "is more correlated in time than the runs are",
    "less_correlated": "is less correlated in time than the runs are",
    "more_periodic": "oscillates more strongly than the runs do",
    "less_periodic": "lacks some of an oscillation that the runs have",
    "heavier_tails": "has more outliers for its spread than the runs have",
    "lighter_tails": "has fewer outliers for its spread than the runs have",
}


def of_values(
    name: str, evidence: Evidence, clue: Clue | None, units: str, time_unit: str
) -> Finding:
    curves, n_runs = evidence.curves, len(evidence.sigmas) - 1
    sigmas = np.nan_to_num(evidence.sigmas[0])
    notable = _notable_features(sigmas)
    window = slice(None)
    direction: Direction
    if clue and clue.kind == "noise":
        direction = "more_spread" if sigmas[FEATURES.index("spread")] > 0 else "less_spread"
        how = f"{_how(direction, curves, window, units, n_runs)}, as other metrics have too"
    elif "line" in notable and (period := period_of_line(curves.time, evidence.innovations)):
        direction = "more_periodic"
        how = f"oscillates with a period of {f'{period:.3g} {time_unit}'.strip()}, unlike the runs"
    else:
        direction, window = _departure(curves.observed_scores, notable)
        how = _WORDS.get(direction) or _how(direction, curves, window, units, n_runs)
    start, end = curves.time[window][[0, -1]]
    whole = len(curves.time[window]) == len(curves.time)
    text = (
        f"Observed {name} {how}, {'throughout' if whole else span_in_words(start, end, time_unit)}."
    )
    relative_size = math.nan if units.startswith("dB") else _relative_size(curves, window)
    if relative_size < _HAIR:
        text += f" It typically differs from the runs by only {100 * relative_size:.2g} %."
    return Finding(direction, float(start), float(end), text, relative_size, whole)


def is_a_hair(finding: Finding) -> bool:
    return 0 < finding.relative_size < _HAIR


def of_gaps(name: str, absence: Absence, time_unit: str) -> Finding:
    more = absence.observed_count > absence.runs_count
    text = (
        f"Observed {name} lacks {absence.observed_count} of {absence.n_times} samples, where the"
        f" runs lack {absence.runs_count:.3g} on average."
    )
    if more and absence.ends_early:
        text += f" It is lost {span_in_words(*absence.span, time_unit)}."
    return Finding(
        "more_missing" if more else "less_missing", *absence.span, text, throughout=False
    )


def of_coupling(coupling: Coupling, curves: Curves) -> Finding:
    first, second = coupling.pair
    text = (
        f"Observed {first} and {second} have a correlation of {coupling.observed_correlation:.2f}"
        f" with each other, where the runs have {coupling.runs_correlation:z.2f}."
    )
    return Finding("coupling", float(curves.time[0]), float(curves.time[-1]), text)


def _relative_size(curves: Curves, window: slice) -> float:
    size = np.hypot(curves.centre, curves.spread)
    with np.errstate(all="ignore"):
        shares = (np.abs(curves.observed - curves.centre) / size)[window]
    shares = shares[~np.isnan(shares)]
    return float(np.median(shares)) if len(shares) else math.nan


def _notable_features(sigmas: np.ndarray) -> dict[str, float]:
    """The observed features that stand out; the largest at least."""
    sigmas = np.where(ONE_SIDED, np.maximum(sigmas, 0), sigmas)
    cut = min(_NOTABLE_SIGMAS, np.abs(sigmas).max())
    return {name: s for name, s in zip(FEATURES, sigmas, strict=True) if abs(s) >= cut}


def _departure(z: np.ndarray, notable: dict[str, float]) -> tuple[Direction, slice]:
    """One mismatch moves several features, so take the simplest account that fits."""
    strongest = max(notable, key=lambda name: abs(notable[name]))
    # A curve that is far outside the runs has scores of an odd shape, whatever its own.
    offset = mean_of(z) ** 2 > _ONE_SIDE * mean_of(z**2)
    inside = "level" not in notable and notable.get("spread", 0) <= 0 and not offset
    if strongest == "tails" and inside:
        return "heavier_tails" if notable["tails"] > 0 else "lighter_tails", slice(None)
    if strongest in ("line", "shared_line") and inside:
        return "more_periodic" if notable[strongest] > 0 else "less_periodic", slice(None)
    if notable.get("spread", 0) < 0:
        return "less_spread", slice(None)
    level_window, level_power = _strongest_window(z)
    level: Direction = "high" if mean_of(z[level_window]) > 0 else "low"
    excess_power = np.nansum(z**2 - 1)
    only_correlation = strongest == "correlation" and not notable.keys() & {"spread", "level"}
    shifted = notable.keys() & {"level", "burst", "jump"} or (offset and not only_correlation)
    if shifted and level_power > excess_power / 2:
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
        return f"is too {direction}, typically by {quantity(abs(np.nanmedian(deviation)), units)}"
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
