"""`score`: pool each metric, gather its evidence, judge them together, then explain."""

import math
import numbers
import typing
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from validation import _radar
from validation._errors import InputError
from validation._scoring import findings
from validation._scoring.bounds import REPORTED_ALPHAS, outside_probability
from validation._scoring.clues import clues_of
from validation._scoring.correlation_time import TauMethod
from validation._scoring.gaps import Gaps
from validation._scoring.pool import as_numbers
from validation._scoring.scorecard import Diagnosis, Finding, MetricScore, Scorecard
from validation._scoring.survey import Sides, Survey, survey_of
from validation._scoring.verdict import Judgement, judge
from validation._sizes.margins import checked_margins, judge_margins

if TYPE_CHECKING:
    from validation._inputs import Comparison

_FINDINGS_TOLD = 3


def score(
    simulated: Mapping[str, ArrayLike],
    observed: Mapping[str, ArrayLike],
    time: ArrayLike | None = None,
    alpha: float = 0.05,
    *,
    margins: Mapping[str, float] | None = None,
    gaps: Gaps = "auto",
    tau_method: TauMethod = "acf",
    units: Mapping[str, str] | None = None,
    long_names: Mapping[str, str] | None = None,
    time_unit: str = "s",
    notes: Sequence[str] = (),
) -> Scorecard:
    """Judge an ensemble, name -> (run, time), against one observation, name -> (time,).

    Both are sampled at `time`, and a missing sample is NaN. `alpha` is the risk of calling a
    valid simulation inconsistent. `simulated` is read a metric at a time, so it may be lazy.
    Either side may be an xarray or pandas object instead. Its axes are then found by name, and the
    times that both sides have are scored.

    `margins` gives the largest acceptable size of some estimates, such as `{"rcs_db": 1}`.
    `gaps` says what a missing observed sample means: it was `"missed"` by the system, and is
    tested; or it was `"unobserved"`. With `"auto"`, a time that every metric lacks is unobserved
    unless the runs have gaps too. The keyword arguments after `tau_method` only label the result.
    """
    check_alpha(alpha)
    _check_choice("tau_method", tau_method, TauMethod)
    _check_choice("gaps", gaps, Gaps)
    times = None if time is None else checked_times(time)
    if inputs := labelled_inputs(simulated, observed, times):
        simulated, observed, times = inputs.simulated, inputs.observed, inputs.time
        units, long_names = units or inputs.units, long_names or inputs.long_names
        notes = (*notes, *inputs.notes)
        if time is None and time_unit == "s":
            time_unit = inputs.time_unit
    sides = Sides(simulated, observed, times, gaps, units or {}, time_unit)
    margins = checked_margins(margins or {}, _radar.estimate_names(sides.shared))
    survey = survey_of(sides, float(alpha), tau_method)
    clues = clues_of(
        survey.evidence, survey.absences, survey.coupling, _radar.focus_on(survey.evidence)
    )
    verdict, judgements = judge(survey.evidence, clues, survey.n_mc, float(alpha), sides.doubt)
    found = {
        name: _finding(name, judgement, survey, sides)
        for name, judgement in judgements.items()
        if judgement.status == "fail"
    }
    metrics = {
        name: _row(survey, name, judgements[name], found.get(name), sides, long_names or {})
        for name in survey.evidence
    }
    radar = _radar.Radar(
        survey.front_end, sides.units, time_unit, float(alpha), survey.runs_saw_more
    )
    estimates = radar.estimates | survey.estimates
    leads = radar.leads(found, sides.pool) if found else []
    diagnosis = [lead.diagnosis for lead in leads]
    if found and not leads:
        worst = sorted(found, key=lambda name: _worst_first(judgements[name], metrics.get(name)))
        texts = dict.fromkeys(found[name].text for name in worst[:_FINDINGS_TOLD])
        diagnosis = [Diagnosis("unknown", " ".join(texts))]
    if margins:
        mismatches = radar.mismatches(leads, found, estimates, sides.pool)
        acceptability, why = judge_margins(margins, estimates, mismatches, verdict.result)
        verdict = replace(verdict, acceptability=acceptability, acceptability_reason=why)
    return Scorecard(
        survey.n_mc,
        float(outside_probability(survey.n_mc)),
        verdict,
        metrics,
        tuple(diagnosis),
        survey.not_scored,
        (*notes, *sides.notes, *survey.notes),
        tau_method,
        time_unit,
        estimates,
        margins,
    )


def labelled_inputs(simulated: Any, observed: Any, time: np.ndarray | None) -> "Comparison | None":
    """The two sides on one grid, if either names its own time axis. Else they are plain arrays."""
    if any(_from_a_library(one) for one in (simulated, observed)):
        from validation._inputs.objects import comparison_of, is_labelled

        if is_labelled(simulated) or is_labelled(observed):
            return comparison_of(simulated, observed, time)
    if not (isinstance(simulated, Mapping) and isinstance(observed, Mapping)):
        raise InputError(
            "simulated and observed must each map metric names to arrays, or be an xarray or pandas"
            " object with an axis named time"
        )
    return None


def _from_a_library(given: Any) -> bool:
    parts = [given, *given.values()] if type(given) is dict else [given]
    return any(type(part).__module__.startswith(("xarray", "pandas")) for part in parts)


def _check_choice(name: str, value: object, choices: object) -> None:
    *others, last = typing.get_args(choices)
    if value not in (*others, last):
        raise InputError(f"{name} must be {', '.join(others)} or {last}, not {value!r}")


def check_alpha(alpha: object) -> None:
    if not (isinstance(alpha, numbers.Real) and 0 < float(alpha) < 1):
        raise InputError(f"alpha must be a number between 0 and 1, not {alpha!r}")


def checked_times(time: ArrayLike) -> np.ndarray:
    times = as_numbers(time, "time")
    if times.ndim != 1 or not np.isfinite(times).all() or (np.diff(times) <= 0).any():
        raise InputError("time must be one-dimensional, finite and strictly increasing")
    return times


def _worst_first(judgement: Judgement, metric: MetricScore | None) -> tuple[float, float]:
    return judgement.p_adjusted, -metric.rho if metric else -math.inf


def _finding(name: str, judgement: Judgement, survey: Survey, sides: Sides) -> Finding:
    clue = judgement.clue
    if clue and clue.kind == "gaps":
        return findings.of_gaps(name, survey.absences[name], sides.time_unit)
    metric = survey.evidence[name]
    if clue and clue.kind == "coupling" and survey.coupling:
        return findings.of_coupling(survey.coupling, metric.curves)
    return findings.of_values(name, metric, clue, sides.units.get(name, ""), sides.time_unit)


def _row(
    survey: Survey,
    name: str,
    judgement: Judgement,
    finding: Finding | None,
    sides: Sides,
    long_names: Mapping[str, str],
) -> MetricScore:
    metric = survey.evidence[name]
    bounds, notes = metric.bounds, metric.notes
    if finding and 0 < finding.relative_size < findings.HAIR:
        percent = 10 ** math.ceil(math.log10(100 * finding.relative_size))
        notes += (f"Fails by a hair: it is typically within {percent:g} % of the runs.",)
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
        finding=finding,
        notes=notes,
        units=sides.units.get(name, ""),
        long_name=long_names.get(name, ""),
        _curves=metric.curves,
    )
