"""How many independent rows a referent's are worth, if they form series or runs."""

from typing import NamedTuple

import numpy as np

from validation._level.coverage import patches
from validation._level.evidence import ReferentRows, about_group_means, tamed
from validation._rows.samples import Samples, group_numbers, rows_by_group

_CLEAR = 3.0  # standard errors
_MOST_PARTS, _ROWS_IN_PART = 8, 20


class _Correlogram(NamedTuple):
    """Over the lags 1, 2 to 3, 4 to 7 and so on, within runs."""

    lag_s: np.ndarray
    pairs: np.ndarray
    correlation: np.ndarray
    variance: float
    n_runs: int


def independent_rows(evidence: ReferentRows, rows: np.ndarray) -> tuple[int, int]:
    """The number of independent rows whose mean would be as steady, and the number of runs."""
    samples, departure = evidence.samples, evidence.prediction.departure
    own = _correlogram(samples[rows], _without_bias(evidence, rows))
    correlation = own.correlation
    model_rows = np.flatnonzero(~samples.live & ~np.isnan(departure))
    if len(model_rows) and (samples.time is not None or samples.run is not None):
        # A short series hides its own correlation, and one run its own bias. The model's show both.
        model = _correlogram(samples[model_rows], tamed(departure[model_rows]))
        if model.correlation.any():
            expected = np.interp(own.lag_s, model.lag_s, model.correlation)
            expected *= model.variance / max(model.variance, own.variance)
            correlation = max(correlation, expected, key=lambda each: each @ own.pairs)
    inflation = 1 + 2 * (correlation @ own.pairs) / len(rows)
    return max(1, round(len(rows) / inflation)), own.n_runs


def _without_bias(evidence: ReferentRows, rows: np.ndarray) -> np.ndarray:
    """A bias that changes over the scope would pass for correlation in a sorted table."""
    departure, places = tamed(evidence.prediction.departure[rows]), evidence.places[rows]
    samples = evidence.samples
    within, size = about_group_means(departure, samples.condition[rows])
    steps = np.diff(places.cube, axis=0)
    is_sorted = ((steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)).any()
    if is_sorted and samples.time is None and samples.run is None:
        return within  # the order is a factor's, so only replicates can show a series
    parts = np.zeros(len(rows), int)
    for number, cell in enumerate(places.cells().values()):
        most = min(_MOST_PARTS, len(cell) // _ROWS_IN_PART)
        parts[cell] = number * _MOST_PARTS + patches(places.cube[cell], most)
    return np.where(size > 1, within, about_group_means(departure, parts)[0])


def _run_numbers(samples: Samples) -> np.ndarray:
    """Unless runs are named, a time that recurs starts another."""
    if samples.run is not None:
        return group_numbers(samples.run)
    numbers = np.zeros(len(samples), int)
    if samples.time is not None:
        for rows in rows_by_group(group_numbers(samples.time)):
            numbers[rows] = np.arange(len(rows))
    return numbers


def _correlogram(samples: Samples, rest: np.ndarray) -> _Correlogram:
    runs, position = _run_numbers(samples), np.arange(len(samples))
    clock = position if samples.time is None else samples.time
    order = np.lexsort([clock, runs])
    rest, runs, lengths = rest[order], runs[order], np.bincount(runs)
    steps = np.diff(clock[order])[np.diff(runs) == 0]
    firsts = 2 ** np.arange(int(lengths.max() - 1).bit_length())
    end, running = lengths.cumsum()[runs], np.concatenate([[0], rest.cumsum()])
    pairs, products = np.zeros((2, len(firsts)))
    for block, first in enumerate(firsts):
        start, stop = np.minimum(position + first, end), np.minimum(position + 2 * first, end)
        pairs[block] = np.sum(stop - start)
        products[block] = rest @ (running[stop] - running[start])
    variance = float(np.mean(rest**2))
    correlation = np.zeros(len(firsts))
    if variance > 1e-20 and not (samples.run is None and samples.is_sorted_by_response):
        # From the first lag that fails to correlate, the rest is taken as noise.
        products *= np.logical_and.accumulate(products > 0) / variance
        if np.any(products.cumsum() > _CLEAR * np.sqrt(pairs.cumsum())):
            correlation = np.minimum(products / pairs, 1)
    step_s = float(np.median(steps)) if len(steps) else 1.0
    return _Correlogram(firsts * step_s, pairs, correlation, variance, len(lengths))
