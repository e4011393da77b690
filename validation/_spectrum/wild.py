"""Lone wild samples. One of them has a flat spectrum that can bury everything else in its curve."""

import numpy as np
from scipy import ndimage

_WILD_STEPS = 6  # times the curve's usual step: 8.5 sigmas of white noise
_LONGEST_BURST = 3
_LARGEST_SHARE = 0.005  # more than this are a property of the series


def replace_wild_samples(curves: np.ndarray) -> np.ndarray:
    """Put the median of its neighbours in the place of each. Returns each curve's count."""
    most = max(_LONGEST_BURST, int(_LARGEST_SHARE * curves.shape[1]))
    counts = np.zeros(len(curves), int)
    # A step that every curve takes, as at a tracker's start, is not wild.
    common = np.pad(np.median(np.abs(np.diff(curves)), axis=0), 1)
    least = _WILD_STEPS * np.maximum(common[:-1], common[1:])
    for row, curve in enumerate(curves):
        squares = np.sort(np.diff(curve) ** 2)
        limit = _WILD_STEPS * np.sqrt(squares[: -2 * most].mean())  # each makes two steps
        if not 0 < limit < np.sqrt(squares[-1]):
            continue
        local = ndimage.median_filter(curve, 2 * _LONGEST_BURST + 1, mode="mirror")
        wild = np.abs(curve - local) > np.maximum(limit, least)
        if wild.sum() <= most:
            curve[wild], counts[row] = local[wild], wild.sum()
    return counts
