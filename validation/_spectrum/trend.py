"""Taking out what all curves have in common over time, so that what is left is stationary."""

import numpy as np
from scipy import ndimage

_LOUD_POWER = 4  # times the median curve's
_STEADY_SHIFT, _STEADY_RATIO = 0.5, 1.25  # of the spread, between segments
_SWING_SIGMAS = 3
_FEWEST_REVERSALS = 3  # a start-up that overshoots has two


def remove_trend(curves: np.ndarray, segment: int) -> None:
    """Take out the pool's trend, and bring its spread to its typical value throughout.

    A running median follows a start-up transient however steep, and leaves fast oscillations alone.
    """
    if _is_steady(curves, segment):
        return
    common = np.median(curves, axis=0)
    trend = running_median(common, segment + 1)
    if _swings_without_the_observation(trend, curves - common, segment):
        return
    curves -= trend
    spread = _spread(curves, segment)
    if spread.all():
        # A run that diverges would otherwise scale every curve's later part away.
        powers = np.mean((curves / spread) ** 2, axis=1)
        spread = _spread(curves[powers <= _LOUD_POWER * np.median(powers)], segment)
    if spread.all():
        curves *= np.median(spread) / spread


def running_median(values: np.ndarray, width: int) -> np.ndarray:
    return ndimage.median_filter(values, width, mode="nearest")


def _spread(curves: np.ndarray, segment: int) -> np.ndarray:
    return running_median(np.sqrt(np.mean(curves**2, axis=0)), segment + 1)


def _is_steady(curves: np.ndarray, segment: int) -> bool:
    """Steady curves are best left alone: a median of a strong line ripples, and adds harmonics."""
    pieces = np.array_split(curves, curves.shape[1] // segment, axis=1)
    means = [np.median(piece.mean(axis=1)) for piece in pieces]
    spreads = np.sqrt([piece.var(axis=1).mean() for piece in pieces])
    least = spreads.min()
    return bool(np.ptp(means) < _STEADY_SHIFT * least and spreads.max() < _STEADY_RATIO * least)


def _swings_without_the_observation(trend: np.ndarray, rest: np.ndarray, segment: int) -> bool:
    """As when every run sways in one phase. Subtracting that would turn phase into power."""
    if rest.std(axis=1).argmax() != 0:
        return False
    slow_scatter = np.median(ndimage.uniform_filter1d(rest[1:], segment + 1).std(axis=1))
    swing = trend - np.median(trend)
    sides = np.sign(swing[np.abs(swing) > _SWING_SIGMAS * slow_scatter * np.sqrt(2 / len(rest))])
    return int(np.count_nonzero(np.diff(sides))) >= _FEWEST_REVERSALS
