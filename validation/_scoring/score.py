"""`score`: pool each metric, gather its evidence, judge them together, then explain."""

import numbers
import typing
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from validation._errors import InputError
from validation._scoring.bounds import REPORTED_ALPHAS, outside_probability
from validation._scoring.correlation_time import TauMethod
from validation._scoring.diagnosis import diagnose
from validation._scoring.evidence import Evidence, gather
from validation._scoring.findings import describe
from validation._scoring.pool import Pool, as_numbers, pool_of
from validation._scoring.scorecard import Diagnosis, MetricScore, Scorecard
from validation._scoring.verdict import Judgement, judge


def score(
    simulated: Mapping[str, ArrayLike],
    observed: Mapping[str, ArrayLike],
    time: ArrayLike | None = None,
    alpha: float = 0.05,
    *,
    tau_method: TauMethod = "acf",
    units: Mapping[str, str] | None = None,
    long_names: Mapping[str, str] | None = None,
    time_unit: str = "s",
    notes: Sequence[str] = (),
) -> Scorecard:
    """Judge an ensemble, name -> (run, time), against one observation, name -> (time,).

    Both are sampled at `time`, and a missing sample is NaN. `alpha` is the risk of calling a
    valid simulation inconsistent. `simulated` is read a metric at a time, so it may be lazy.
    The keyword arguments after `tau_method` only label the result.
    """
    check_alpha(alpha)
    if tau_method not in typing.get_args(TauMethod):
        raise InputError(f"tau_method must be acf or psd, not {tau_method!r}")
    if not (isinstance(simulated, Mapping) and isinstance(observed, Mapping)):
        raise InputError("simulated and observed must each map metric names to arrays")
    times = None if time is None else checked_times(time)

    def pool(name: str) -> Pool:
        return pool_of(name, simulated[name], observed[name], times)

    not_scored = {name: "only observed" for name in observed if name not in simulated}
    evidence: dict[str, Evidence] = {}
    for name in simulated:
        if name not in observed:
            not_scored[name] = "only simulated"
        elif metric := _evidence_if_any(pool(name), alpha, tau_method):
            evidence[name] = metric
        else:
            not_scored[name] = "no time has both an observed sample and two runs"
    n_mc = _common_run_count(evidence, not_scored)
    verdict, judgements = judge(evidence, n_mc, float(alpha))
    units, long_names = units or {}, long_names or {}
    metrics = {
        name: _row(
            name, metric, judgements[name], units.get(name, ""), long_names.get(name, ""), time_unit
        )
        for name, metric in evidence.items()
    }
    diagnosis: tuple[Diagnosis, ...] = ()
    if verdict.result == "inconsistent":
        diagnosis = tuple(diagnose(metrics, lambda name: pool(name).first_runs()))
    p = float(outside_probability(n_mc))
    return Scorecard(
        n_mc, p, verdict, metrics, diagnosis, not_scored, tuple(notes), tau_method, time_unit
    )


def check_alpha(alpha: object) -> None:
    if not (isinstance(alpha, numbers.Real) and 0 < float(alpha) < 1):
        raise InputError(f"alpha must be a number between 0 and 1, not {alpha!r}")


def checked_times(time: ArrayLike) -> np.ndarray:
    times = as_numbers(time, "time")
    if times.ndim != 1 or not np.isfinite(times).all() or (np.diff(times) <= 0).any():
        raise InputError("time must be one-dimensional, finite and strictly increasing")
    return times


def _evidence_if_any(pool: Pool, alpha: float, tau_method: TauMethod) -> Evidence | None:
    return None if np.isnan(pool.observed).all() else gather(pool, alpha, tau_method)


def _common_run_count(evidence: Mapping[str, Evidence], not_scored: Mapping[str, str]) -> int:
    counts = {len(metric.features) - 1: name for name, metric in evidence.items()}
    if not counts:
        reasons = "; ".join(f"{name}: {why}" for name, why in list(not_scored.items())[:6])
        raise InputError(f"there is no metric to score ({reasons or 'none was given'})")
    if len(counts) > 1:
        listed = ", ".join(f"{name!r} has {count}" for count, name in counts.items())
        raise InputError(f"every metric needs the same runs, but {listed}")
    return next(iter(counts))


def _row(
    name: str, metric: Evidence, judgement: Judgement, units: str, long_name: str, time_unit: str
) -> MetricScore:
    bounds = metric.bounds
    return MetricScore(
        rho=bounds.rho,
        n_outside=bounds.n_outside,
        n_samples=bounds.n_samples,
        tau=bounds.tau,
        n_independent=bounds.n_independent,
        thresholds={f"{alpha:g}": bounds.threshold(alpha) for alpha in REPORTED_ALPHAS},
        p_value=judgement.p_value,
        p_adjusted=judgement.p_adjusted,
        erl_p_value=metric.erl_p_value,
        status=judgement.status,
        finding=describe(name, metric, units, time_unit) if judgement.status == "fail" else None,
        notes=metric.notes,
        units=units,
        long_name=long_name,
        _curves=metric.curves,
    )
