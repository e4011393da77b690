"""Everything that is kept of one metric, so that an ensemble is held a metric at a time."""

from dataclasses import dataclass

import numpy as np

from validation._scoring import exact
from validation._scoring.bounds import FEW_INDEPENDENT, BoundsTest, bounds_test
from validation._scoring.correlation_time import TauMethod
from validation._scoring.coupling import packed
from validation._scoring.ensemble import Ensemble, with_shared_gaps
from validation._scoring.envelope import erl_envelope
from validation._scoring.features import FEATURES, features_of, innovations_of, spread_precision
from validation._scoring.few_runs import CountTest, count_test, line_sigmas
from validation._scoring.pool import Pool
from validation._scoring.ranks import rank
from validation._scoring.records import Curves

_EXAMPLE_RUNS = 10
_FEWEST_TIMES, _MANY_INDEPENDENT = 10, 30


@dataclass(frozen=True, eq=False)
class Evidence:
    bounds: BoundsTest
    count: CountTest | None  # only where the exact test cannot decide
    sigmas: np.ndarray  # (curve, feature), the observed curve first
    spread_precision: float  # one over the scatter of the feature `spread`
    n_informative: int  # times at which the curves differ
    tied_share: float  # of the first run's samples, with the pool's median
    innovations: np.ndarray  # of the observed curve
    erl_p_value: float
    curves: Curves
    notes: tuple[str, ...]

    @property
    def constant(self) -> bool:
        return not self.n_informative

    @property
    def continuous(self) -> bool:
        """False for a few samples, and for rare events among equal values."""
        return self.n_informative >= _FEWEST_TIMES and self.tied_share < 0.5

    @property
    def well_mixed(self) -> bool:
        """Whether a mean over time is a mean of many independent values."""
        return self.continuous and self.bounds.n_independent >= _MANY_INDEPENDENT


def gather(
    whole: Ensemble, tested: np.ndarray, alpha: float, tau_method: TauMethod
) -> tuple[Evidence, np.ndarray]:
    """The evidence at the `tested` times, and the packed innovations.

    TR-1134's numbers are of the observed times. The verdict may not choose its times by looking
    at one curve, or it would no longer be exact.
    """
    as_observed = with_shared_gaps(whole)
    bounds = bounds_test(as_observed, tau_method)
    same_times = np.array_equal(as_observed.time, whole.time[tested])
    ensemble = as_observed if same_times else whole.at(tested)
    pool, ranks = ensemble.head, rank(ensemble.curves)
    envelope = erl_envelope(ensemble.curves, ranks.depth, alpha)
    curves = Curves(
        pool.time,
        pool.observed.copy(),
        ranks.scores[:1][0].astype(float),
        pool.runs[:_EXAMPLE_RUNS].copy(),
        *pool.moments,
        bounds=(bounds.low, bounds.high) if same_times else ensemble.bounds(),
        band=(envelope.low, envelope.high),
    )
    innovations = innovations_of(ranks.scores)
    features = features_of(pool.time, ensemble.curves, ranks, innovations)
    n_informative = int(ranks.informative.sum())
    sigmas, count = exact.sigmas_of(features), None
    if not exact.can_decide(ensemble.n_runs, alpha):
        count, line = (
            count_test(Pool(pool.time, ensemble.curves[:]), ranks, bounds),
            FEATURES.index("line"),
        )
        sigmas[0, line] = line_sigmas(features[:, line])
    evidence = Evidence(
        bounds,
        count,
        sigmas,
        spread_precision(features, n_informative),
        n_informative,
        float(np.mean(pool.runs[0] == ranks.median)),
        innovations[:1][0].copy(),
        envelope.p_value,
        curves,
        as_observed.notes + _notes(as_observed.head, bounds),
    )
    return evidence, packed(innovations, tested)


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
