"""The ways in which a curve can stand out, and how the verdict's risk is shared among them.

Every clue costs the others some power. So evidence that belongs together is pooled, and more
of the risk goes to where a mismatch is expected.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from validation._scoring.coupling import Coupling
from validation._scoring.evidence import Evidence
from validation._scoring.exact import sigmas_of, surprise_of
from validation._scoring.features import FEATURES, ONE_SIDED, WEIGHTS
from validation._scoring.gaps import Absence

_SHARE_FOR_GAPS, _SHARE_FOR_COUPLING, _SHARE_FOR_NOISE = 0.01, 0.02, 0.06
_MINOR_SHARE = 0.02
_AMPLE_TIMES, _MOST_BOOST = 300, 8
_LEVEL = np.isin(FEATURES, ["level"])
_AVERAGES = ~np.isin(FEATURES, ["burst", "noise_burst", "jump"])


@dataclass(frozen=True)
class Focus:
    """Where a known kind of system most often goes wrong."""

    shares: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """(metric, feature) -> its own share of the risk."""
    noise_metrics: tuple[str, ...] = ()
    """Those whose noise would change together; none means all."""
    noise_share: float = _SHARE_FOR_NOISE
    centred: tuple[str, ...] = ()
    """Metrics whose level has been fitted away, and means nothing."""
    minor: tuple[str, ...] = ()
    """Those that only repeat others, and get next to none of the risk."""


@dataclass(frozen=True, eq=False)
class Clue:
    kind: Literal["values", "gaps", "noise", "coupling"]
    metrics: tuple[str, ...]
    """Those that it speaks against."""
    surprise: np.ndarray
    """(curve,), the observed one first."""

    @property
    def joint(self) -> bool:
        return self.kind in ("noise", "coupling")


def clues_of(
    evidence: Mapping[str, Evidence],
    absences: Mapping[str, Absence],
    coupling: Coupling | None,
    focus: Focus,
) -> list[Clue]:
    varying = {name: metric for name, metric in evidence.items() if not metric.constant}
    clues = [
        Clue("gaps", (name,), surprise_of(absence.sigmas, _SHARE_FOR_GAPS / len(absences)))
        for name, absence in absences.items()
    ]
    # Lines and couplings stand out of a long series. In a short one they need more of the risk,
    # unless a focus has better uses for it.
    n_times = max((metric.n_informative for metric in varying.values()), default=1)
    boost = float(np.clip((_AMPLE_TIMES / n_times) ** 2, 1, 1 if focus.shares else _MOST_BOOST))
    left = 1 - _SHARE_FOR_GAPS - sum(focus.shares.values())
    if coupling:
        share = boost * _SHARE_FOR_COUPLING
        surprise = surprise_of(coupling.largest, share / coupling.n_pairs)
        clues, left = [*clues, Clue("coupling", coupling.pair, surprise)], left - share
    noisy = {name: varying[name] for name in focus.noise_metrics or varying if name in varying}
    if len(noisy) > 1:
        clues, left = [*clues, _pooled_noise(noisy, focus.noise_share)], left - focus.noise_share
    weights = WEIGHTS | {"line": boost**1.5 * WEIGHTS["line"]}
    for name, metric in varying.items():
        per_weight = left / sum(weights.values()) / len(varying)
        per_weight *= _MINOR_SHARE if name in focus.minor else 1
        shares = [per_weight * weights[f] + focus.shares.get((name, f), 0) for f in FEATURES]
        sigmas = np.where(_LEVEL & (name in focus.centred), np.nan, _usable(metric))
        clues.append(Clue("values", (name,), surprise_of(sigmas, shares, ONE_SIDED)))
    return clues


def _usable(metric: Evidence) -> np.ndarray:
    """Without the exact test, only those features count that are close to normal."""
    if metric.count is None:
        return metric.sigmas
    normal = _AVERAGES if metric.well_mixed else _LEVEL & metric.continuous
    return np.where(normal, metric.sigmas, np.nan)


def _pooled_noise(evidence: Mapping[str, Evidence], share: float) -> Clue:
    """The spread of several metrics at once. The steadier a metric's is, the more it counts."""
    column = FEATURES.index("spread")
    sigmas = np.column_stack([_usable(metric)[:, column] for metric in evidence.values()])
    sigmas = np.nan_to_num(sigmas)
    weights = np.array([metric.spread_precision for metric in evidence.values()])
    pooled = sigmas_of((sigmas @ weights / max(weights.sum(), 1e-30))[:, None])
    part = sigmas[0] * np.sign(pooled[0, 0])
    blamed = [name for name, own in zip(evidence, part, strict=True) if own >= min(2, part.max())]
    return Clue("noise", tuple(blamed), surprise_of(pooled, share))
