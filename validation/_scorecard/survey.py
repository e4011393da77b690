"""One pass over the metrics, which keeps of each only what the verdict and the sizes need."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from validation import _radar
from validation._errors import InputError
from validation._estimate import Estimate
from validation._scorecard.sides import Sides
from validation._scoring import gaps
from validation._scoring.correlation_time import TauMethod
from validation._scoring.coupling import MOST_METRICS, Coupling, coupling_of
from validation._scoring.evidence import Evidence, gather
from validation._scoring.grid import by_curve
from validation._scoring.pool import Pool
from validation._sizes.any_metric import bias_and_spread

_MOST_THREADS = 4  # each holds a metric
_WORTH_THREADS = 80_000  # values of one metric; with fewer, threads only wait for each other


@dataclass(eq=False)
class Survey:
    n_mc: int = 0
    evidence: dict[str, Evidence] = field(default_factory=dict)
    absences: dict[str, gaps.Absence] = field(default_factory=dict)
    coupling: Coupling | None = None
    front_end: dict[str, Pool] = field(default_factory=dict)
    """The first runs of the radar's measurements, with no sample where none was watched for."""
    runs_saw_more: bool = False
    """Their tracks had detections at times that were left out, as the observation has none."""
    estimates: dict[str, Estimate] = field(default_factory=dict)
    """Of the metrics that are not sized as a radar's."""
    not_scored: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    diverged_runs: int | None = None


@dataclass(eq=False)
class _Look:
    """What one metric adds to the survey."""

    n_runs: int
    absence: gaps.Absence | None = None
    diverged_runs: int | None = None
    runs_saw_more: bool = False
    evidence: Evidence | None = None
    innovations: np.ndarray | None = None
    front_end: Pool | None = None
    estimates: dict[str, Estimate] = field(default_factory=dict)


def _look_at(name: str, sides: Sides, alpha: float, tau_method: TauMethod) -> _Look:
    whole = sides.whole(name)
    watched, look = sides.watched(name, whole), _Look(whole.n_runs)
    if name == _radar.judge_of_divergence(sides.shared):
        look.diverged_runs = sum(_radar.diverged_runs(r) for _, r in by_curve(whole.curves, 1))
    if sides.meaning_of_gaps != "unobserved":
        look.absence = gaps.absence_of(whole, watched)
    look.runs_saw_more = name in _radar.ERRORS and bool((~watched & whole.runs_have).any())
    tested = watched & whole.comparable
    if whole.observed_lacks[tested].all():
        return look
    look.evidence, packed = gather(whole, tested, alpha, tau_method)
    pairable = look.evidence.well_mixed if look.evidence.count else not look.evidence.constant
    if pairable and _radar.is_worth_pairing(name, sides.shared):
        look.innovations = packed
    if name in _radar.FRONT_END:
        look.front_end = whole.head.first_runs(_radar.RUNS_SIZED)
        look.front_end.curves[:, ~watched] = np.nan
    if name not in _radar.sized_metrics(sides.shared):
        pool = whole.head.at(tested & ~whole.observed_lacks)
        look.estimates = bias_and_spread(name, pool, sides.units.get(name, ""), alpha)
    return look


def thread_count(sides: Sides) -> int:
    if len(sides.shared) < 2:
        return 1
    shape = getattr(sides.simulated[sides.shared[0]], "shape", ())
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS) if np.prod(shape) >= _WORTH_THREADS else 1


def _each(look_at: Callable[[str], _Look], names: Sequence[str], threads: int) -> Iterator[_Look]:
    """In order. After an error or Ctrl-C, no further metric is begun."""
    if threads == 1:
        yield from map(look_at, names)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(look_at, names)
    finally:
        pool.shutdown(cancel_futures=True)


def survey_of(sides: Sides, alpha: float, tau_method: TauMethod) -> Survey:
    survey = Survey()
    survey.not_scored = {n: "only observed" for n in sides.observed if n not in sides.simulated}
    survey.not_scored |= {n: "only simulated" for n in sides.simulated if n not in sides.observed}
    run_counts: dict[int, str] = {}
    innovations: dict[str, np.ndarray] = {}
    looks = _each(
        lambda n: _look_at(n, sides, alpha, tau_method), sides.shared, thread_count(sides)
    )
    for name, look in zip(sides.shared, looks, strict=True):
        run_counts[look.n_runs] = name
        survey.runs_saw_more |= look.runs_saw_more
        survey.estimates |= look.estimates
        if look.diverged_runs is not None:
            survey.diverged_runs = look.diverged_runs
        if look.absence:
            survey.absences[name] = look.absence
        if look.evidence:
            survey.evidence[name] = look.evidence
        else:
            survey.not_scored[name] = "no time has both an observed sample and two runs"
        if look.innovations is not None and len(innovations) < MOST_METRICS:
            innovations[name] = look.innovations
        if look.front_end:
            survey.front_end[name] = look.front_end
    survey.n_mc = _common_run_count(run_counts, survey)
    survey.coupling = coupling_of(innovations, _radar.derived_metrics(innovations))
    if sum(not metric.constant for metric in survey.evidence.values()) > MOST_METRICS:
        survey.notes.append(f"Only the first {MOST_METRICS} metrics are tested in pairs.")
    return survey


def _common_run_count(run_counts: Mapping[int, str], survey: Survey) -> int:
    if not survey.evidence and not survey.absences:
        reasons = "; ".join(f"{name}: {why}" for name, why in list(survey.not_scored.items())[:6])
        advice = "; if the system itself gave nothing, set gaps=missed" if run_counts else ""
        raise InputError(f"there is no metric to score ({reasons or 'none was given'}){advice}")
    if len(run_counts) > 1:
        listed = ", ".join(f"{name!r} has {count}" for count, name in run_counts.items())
        raise InputError(f"every metric needs the same runs, but {listed}")
    return next(iter(run_counts))
