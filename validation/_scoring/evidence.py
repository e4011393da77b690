"""Everything that is kept of one metric, so that an ensemble is held a metric at a time."""

from dataclasses import dataclass

import numpy as np

from validation._scoring import exact
from validation._scoring.bounds import FEW_INDEPENDENT, BoundsTest, bounds_test
from validation._scoring.correlation_time import TauMethod
from validation._scoring.envelope import erl_envelope
from validation._scoring.features import features_of
from validation._scoring.few_runs import CountTest, count_test
from validation._scoring.pool import Pool
from validation._scoring.ranks import rank
from validation._scoring.scorecard import Curves

_EXAMPLE_RUNS = 10


@dataclass(frozen=True, eq=False)
class Evidence:
    bounds: BoundsTest
    count: CountTest | None  # only where the exact test cannot decide
    features: np.ndarray  # (curve, feature), the observed curve first
    erl_p_value: float
    curves: Curves
    notes: tuple[str, ...]

    @property
    def constant(self) -> bool:
        return bool(np.isnan(self.features).all())


def gather(pool: Pool, alpha: float, tau_method: TauMethod) -> Evidence:
    bounds = bounds_test(pool, tau_method)
    ranks = rank(pool.curves)
    envelope = erl_envelope(pool.curves, ranks.depth, alpha)
    curves = Curves(
        pool.time,
        pool.observed.copy(),
        ranks.scores[0].astype(float),
        pool.runs[:_EXAMPLE_RUNS].copy(),
        *pool.moments,
        bounds=(bounds.low, bounds.high),
        band=(envelope.low, envelope.high),
    )
    count = None if exact.can_decide(len(pool.runs), alpha) else count_test(pool, ranks, bounds)
    notes = pool.notes + _notes(pool, bounds)
    return Evidence(bounds, count, features_of(pool.curves, ranks), envelope.p_value, curves, notes)


def _notes(pool: Pool, bounds: BoundsTest) -> tuple[str, ...]:
    if np.isnan(bounds.tau):
        return ("The runs are all equal, so there is no correlation time.",)
    notes = []
    on_bounds = int(((pool.observed == bounds.low) | (pool.observed == bounds.high)).sum())
    if on_bounds:
        notes.append(f"{on_bounds} observed samples tie with a bound, and count as inside.")
    if bounds.n_independent < FEW_INDEPENDENT:
        notes.append(f"Fewer than {FEW_INDEPENDENT} independent samples, so the test is weak.")
    return tuple(notes)
