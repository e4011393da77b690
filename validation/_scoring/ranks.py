"""Ranks of the pooled curves at each time. They treat every curve alike."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from validation._scoring.grid import Grid, by_time, like
from validation._scoring.pool import moving_mean

_MAX_GAP = 1e3
_MOST_PLACE_BITS = 15
_STEADY_COUNT = 200  # curves, or curves × times to each side, that give a steady spread


@dataclass(frozen=True, eq=False)
class Ranks:
    depth: Grid
    """(curve, time): twice the mid-rank counted from the nearer end: 2 for a lone extreme."""
    scores: Grid
    """(curve, time) normal scores. NaN if missing, and at times where all curves are equal."""
    informative: np.ndarray
    """(time,): where the curves are not all equal."""
    median: np.ndarray
    spread: np.ndarray
    """(time,): half the central 68 % of the pool, or of all of it if that is tied; smoothed."""

    def scaled(self, curves: np.ndarray) -> np.ndarray:
        """Some of the pool's curves, from its median and in its spread."""
        deviations = curves - self.median
        return np.divide(deviations, np.maximum(self.spread, 1e-150), out=deviations)


def rank(curves: Grid) -> Ranks:
    n_curves, n_times = curves.shape
    depth, scores = like(curves, np.min_scalar_type(n_curves + 2)), like(curves, np.float32)
    median, spread = np.empty((2, n_times))
    for times, strip in by_time(curves):
        order, ascending = _sorted(strip.T.copy())
        median[times], spread[times] = _median_and_spread(ascending)
        for target, in_order in zip((depth, scores), _rank_sorted(ascending), strict=True):
            unsorted = np.empty(order.shape, target.dtype)
            every = np.broadcast_to(in_order.astype(target.dtype, copy=False), order.shape)
            unsorted.ravel()[order.ravel()] = every.ravel()
            target[:, times] = unsorted.T
    smoothed = _smoothed(spread, round(_STEADY_COUNT / n_curves))
    return Ranks(depth, scores, spread > 0, median, smoothed)


def _sorted(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's order, as places in the flat array, and its values with infinity for NaN."""
    starts = values.shape[1] * np.arange(len(values))[:, None]
    order = _rough_order(values) + starts
    np.copyto(values, np.inf, where=np.isnan(values))
    ascending = values.take(order, mode="clip")
    rows = np.flatnonzero((ascending[:, 1:] < ascending[:, :-1]).any(axis=1))
    mended = np.argsort(ascending[rows], axis=1, kind="stable") + starts[rows]  # quick, if few move
    order[rows], ascending[rows] = order.take(mended), ascending.take(mended)
    return order, ascending


def _rough_order(values: np.ndarray) -> np.ndarray:
    """By 32 bits that hold a rounded value and its place. These sort several times faster."""
    place_bits = (values.shape[1] - 1).bit_length()
    if place_bits > _MOST_PLACE_BITS:
        return np.argsort(np.fmin(values, np.inf), axis=1)  # NaN would slow the sort
    low, high = (extreme.reduce(values, axis=1)[:, None] for extreme in (np.fmin, np.fmax))
    top = 2 ** (32 - place_bits) - 1
    steps = values - low
    steps *= (top - 1) / np.maximum(high - low, 1e-290)
    keys = np.fmin(steps, top, out=steps).astype(np.uint32)
    keys <<= place_bits
    keys |= np.arange(values.shape[1], dtype=np.uint32)
    keys.sort(axis=1)
    keys &= 2**place_bits - 1
    return keys


def _smoothed(spread: np.ndarray, reach: int) -> np.ndarray:
    """A moving geometric mean. A small pool's spread jitters, which would look like steps."""
    logs = np.log(np.where(spread > 0, spread, np.nan))
    return np.exp(np.nan_to_num(moving_mean(logs, reach)))


def _median_and_spread(ascending: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    last = np.full(len(ascending), ascending.shape[1] - 1)
    if np.isinf(ascending[:, -1]).any():
        last -= np.isinf(ascending).sum(axis=1)
    places = np.rint(np.outer([0, 0.16, 0.5, 0.84, 1], last)).astype(int)
    lowest, low, median, high, highest = ascending[np.arange(len(ascending)), places]
    return median, np.where(high > low, high - low, highest - lowest) / 2


def _rank_sorted(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Depths and scores of (time, curve) values, sorted with the missing ones last as infinity."""
    n_curves = values.shape[1]
    missing = values == np.inf
    tied = values[:, 1:] == values[:, :-1]
    twice_rank, count = 2 * np.arange(1, n_curves + 1)[None], np.array([[n_curves]])
    if tied.any() or missing[:, -1].any():
        twice_rank, count = _twice_mid_ranks(tied), n_curves - missing.sum(axis=1, keepdims=True)
    depth = np.minimum(twice_rank, 2 * (count + 1) - twice_rank)
    scores = np.empty(values.shape, np.float32)
    scores[:] = ndtri((twice_rank - 1) / (2 * count))
    _stretch_extremes(scores, values, np.broadcast_to(count[:, 0], len(values)))
    if missing[:, -1].any():
        depth, scores[missing] = np.where(missing, n_curves + 2, depth), np.nan  # least extreme
    return depth, scores


def _twice_mid_ranks(tied: np.ndarray) -> np.ndarray:
    position = np.arange(1, tied.shape[1] + 2)
    first = np.where(np.pad(tied, ((0, 0), (1, 0))), 0, position)
    last = np.where(np.pad(tied, ((0, 0), (0, 1))), position[-1], position)
    return np.maximum.accumulate(first, 1) + np.minimum.accumulate(last[:, ::-1], 1)[:, ::-1]


def _stretch_extremes(scores: np.ndarray, values: np.ndarray, count: np.ndarray) -> None:
    """Let the outermost score grow, slowly, with its lead. A rank cannot say "far outside"."""
    rows = np.arange(len(values))
    low, next_low = values[:, 0], values[:, 1]
    high, next_high = values[rows, count - 1], values[rows, count - 2]
    with np.errstate(all="ignore"):
        sigma = np.abs(next_high - next_low) / (2 * ndtri(1 - 1.5 / count))  # 0.0 may be -0.0
        leads = np.array([next_low - low, high - next_high]) / sigma
    below, above = np.log1p(np.minimum(np.nan_to_num(leads), _MAX_GAP))
    scores[:, 0] -= below
    scores[rows, count - 1] += above
    scores[low == high] = np.nan
