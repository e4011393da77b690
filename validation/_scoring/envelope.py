"""The extreme rank length test and its band (Myllymäki et al., Global envelope tests)."""

from dataclasses import dataclass

import numpy as np

from validation._scoring.bounds import SLACK
from validation._scoring.grid import Grid, by_curve, extremes_of

# In a larger ensemble, curves tie if they agree in so many of their most extreme ranks.
_MOST_RANKS, _FEWEST_RANKS = 4_000_000, 64


@dataclass(frozen=True, eq=False)
class Envelope:
    measure: np.ndarray
    """(curve,): the share of curves that are at least as extreme. The observed one is first."""
    low: np.ndarray
    high: np.ndarray

    @property
    def p_value(self) -> float:
        return float(self.measure[0])


def erl_envelope(curves: Grid, depth: Grid, alpha: float) -> Envelope:
    """Order curves by their most extreme rank, then their next, and band all but the outer α."""
    length = min(depth.shape[1], max(_FEWEST_RANKS, _MOST_RANKS // len(depth)))
    # Big-endian bytes compare as the numbers do, so one sort of strings orders the curves.
    profiles = np.empty((len(depth), length), depth.dtype.newbyteorder(">"))
    for rows, some in by_curve(depth):
        profiles[rows] = np.sort(some.astype(np.uint32), axis=1)[:, :length]  # the quickest type
    keys = profiles.view(f"S{profiles[0].nbytes}").ravel()
    measure = np.searchsorted(np.sort(keys), keys, side="right") / len(keys)
    n_inside = max(1, int((1 - alpha + SLACK) * len(keys)))
    return Envelope(measure, *extremes_of(curves, counted=measure >= np.sort(measure)[-n_inside]))
