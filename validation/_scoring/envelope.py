"""The extreme rank length test and its band (Myllymäki et al., Global envelope tests)."""

from dataclasses import dataclass

import numpy as np

from validation._scoring.bounds import SLACK


@dataclass(frozen=True, eq=False)
class Envelope:
    measure: np.ndarray
    """(curve,): the share of curves that are at least as extreme. The observed one is first."""
    low: np.ndarray
    high: np.ndarray

    @property
    def p_value(self) -> float:
        return float(self.measure[0])


def erl_envelope(curves: np.ndarray, depth: np.ndarray, alpha: float) -> Envelope:
    """Order curves by their most extreme rank, then their next, and band all but the outer α."""
    # Big-endian bytes compare as the numbers do, so one sort of strings orders the curves.
    profiles = np.sort(depth, axis=1, kind="stable").astype(depth.dtype.newbyteorder(">"))
    keys = profiles.view(f"S{profiles[0].nbytes}").ravel()
    measure = np.searchsorted(np.sort(keys), keys, side="right") / len(keys)
    n_inside = max(1, int((1 - alpha + SLACK) * len(keys)))
    inside = (measure >= np.sort(measure)[-n_inside])[:, None]
    return Envelope(
        measure,
        np.fmin.reduce(curves, where=inside, initial=np.nan),
        np.fmax.reduce(curves, where=inside, initial=np.nan),
    )
