"""Missing samples: which were simply not observed, and what the others say of the model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from validation._scoring.ensemble import Ensemble
from validation._scoring.exact import sigmas_of
from validation._scoring.pool import as_numbers

Gaps = Literal["auto", "missed", "unobserved"]
_STRAY_BLANKS = 0.04  # as a least spread, it keeps up to about 2 % of blank cells from failing


@dataclass(frozen=True, eq=False)
class Absence:
    """What one metric's curves lack, at the times when the observation could have had a sample."""

    sigmas: np.ndarray
    """(curve, 1)."""
    n_times: int
    observed_count: int
    runs_count: float
    """On average."""
    span: tuple[float, float]
    """Of the observation's gaps; of all the times if it has none."""
    ends_early: bool
    """The observation's gaps are one stretch that lasts to the end."""


def absence_of(ensemble: Ensemble, watched: np.ndarray | bool = True) -> Absence | None:
    """None if all curves lack the same of the `watched` samples."""
    telling = watched & (ensemble.runs_have | ~ensemble.observed_lacks)
    time, lacks = ensemble.time[telling], ensemble.observed_lacks[telling]
    if not (counts := ensemble.gap_counts(telling)).any():
        return None
    # The arcsine gives a share the same spread whatever its size.
    shares = np.arcsin(np.sqrt(counts / len(time)))[:, None]
    gaps = time[lacks] if counts[0] else time
    return Absence(
        sigmas_of(shares, least_spread=max(0.5 / np.sqrt(len(time)), _STRAY_BLANKS)),
        len(time),
        int(counts[0]),
        float(counts[1:].mean()),
        (float(gaps[0]), float(gaps[-1])),
        ends_early=bool(counts[0] and lacks[-counts[0] :].all()),
    )


def absent_everywhere(observed: Mapping[str, ArrayLike]) -> np.ndarray:
    """(time,): where no metric has an observed sample."""
    series = [as_numbers(values, f"observed {name!r}").ravel() for name, values in observed.items()]
    absent = np.ones(max(map(len, series), default=0), bool)
    for values in series:
        absent[: len(values)] &= np.isnan(values)
    return absent


def logging_gaps(absent: np.ndarray, ensembles: Iterable[Ensemble]) -> np.ndarray:
    """Those of the times that are `absent` everywhere which no run could have lacked.

    A metric that no run lacks, once it has begun, shows that the model never loses everything.
    If the runs begin at different times, a late beginning is the system's own, and is tested.
    """
    if not absent.any():
        return absent
    for ensemble in ensembles:
        some_run_lacks = (ensemble.runs_lacking > 0) & ensemble.runs_have
        begun = np.logical_or.accumulate(ensemble.runs_lacking == 0)
        if len(begun) == len(absent) and begun.any() and not (some_run_lacks & begun).any():
            if some_run_lacks.any():
                return absent & ~some_run_lacks & np.logical_or.accumulate(~absent)
            return absent
    return np.zeros_like(absent)


def doubt_about(untested: np.ndarray) -> str | None:
    """Why no "consistent" can be given, if a gap is so long that the system may have failed."""
    edges = np.flatnonzero(np.diff(untested, prepend=False, append=False))
    longest = int((edges[1::2] - edges[::2]).max(initial=0))
    if 2 * longest <= len(untested):
        return None
    return (
        f"The observation lacks {longest} of {len(untested)} samples in one stretch, and agrees"
        " with the runs elsewhere. Say whether they were lost (gaps=missed) or were not recorded"
        " (gaps=unobserved)."
    )
