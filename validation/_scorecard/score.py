"""`score`: pool each metric, gather its evidence, judge them together, then explain."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from validation import _radar
from validation._checks import check, check_alpha
from validation._errors import InputError
from validation._inputs.given import labelled_inputs
from validation._scorecard.card import Scorecard
from validation._scorecard.sides import Sides
from validation._scorecard.survey import Survey, survey_of
from validation._scoring import findings
from validation._scoring.bounds import REPORTED_ALPHAS, outside_probability
from validation._scoring.clues import clues_of
from validation._scoring.correlation_time import TauMethod
from validation._scoring.ensemble import check_size
from validation._scoring.gaps import Gaps
from validation._scoring.pool import as_numbers, checked_times
from validation._scoring.records import Diagnosis, Finding, MetricScore
from validation._scoring.verdict import Judgement, judge
from validation._sizes.margins import checked_margins, judge_margins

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
    geometry: Mapping[str, ArrayLike] | None = None,
) -> Scorecard:
    """Judge an ensemble of simulated series against one observed series.

    Either side may be an xarray or pandas object. Its axes are then found by name, and the times
    that both sides have are scored.

    Args:
        simulated: Name -> (run, time). It is read in blocks, so an HDF5 file will do.
        observed: Name -> (time,). A missing sample is NaN.
        time: (time,), in `time_unit`. By default the samples are counted.
        alpha: The risk of calling a valid simulation inconsistent.
        margins: The largest acceptable size of some estimates, such as `{"rcs_db": 1}`.
        gaps: What a missing observed sample means. It was `"missed"` by the system, and is tested;
            or it was `"unobserved"`. With `"auto"`, a time that every metric lacks is unobserved
            unless the runs have gaps too.
        tau_method: Whether TR-1134's correlation time comes from the `"acf"` or the `"psd"`.
        units, long_names, time_unit, notes: These only label the result.
        geometry: A radar's `range_m`, `range_rate_m_s` and `elevation_deg`, each (time,). With
            them a clock and the troposphere can be named. `pe_bound` and `ve_bound` are drawn.

    Returns:
        The scorecard, with the verdict, the size of any mismatch, and its likely cause.

    Example:
        >>> import numpy as np, validation
        >>> curves = np.random.default_rng(0).normal(size=(200, 100))
        >>> card = validation.score({"speed": curves[1:]}, {"speed": curves[0] + 1})
        >>> card.verdict.result, round(card.estimates["speed_bias"].value)
        ('inconsistent', 1)
    """
    check_alpha(alpha)
    check("tau_method", tau_method, TauMethod)
    check("gaps", gaps, Gaps)
    times = None if time is None else checked_times(time)
    if inputs := labelled_inputs(simulated, observed, times):
        simulated, observed, times = inputs.simulated, inputs.observed, inputs.time
        units, long_names = units or inputs.units, long_names or inputs.long_names
        notes = (*notes, *inputs.notes)
        if time is None and time_unit == "s":
            time_unit = inputs.time_unit
    along = _checked_geometry(geometry or {}, times)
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
    has_truth = _radar.has_truth(sides.shared)
    if not has_truth:
        verdict = replace(verdict, reason=f"{verdict.reason} {_radar.NO_TRUTH}")
    radar = _radar.RadarDiagnosis(
        survey.front_end,
        sides.units,
        long_names or {},
        time_unit,
        float(alpha),
        along,
        has_truth,
        survey.runs_saw_more,
    )
    estimates = radar.shown_estimates | survey.estimates
    leads = radar.leads(found, sides.pool) if found else []
    diagnosis = [lead.diagnosis for lead in leads]
    if found and not leads:
        worst = sorted(found, key=lambda name: _worst_first(judgements[name], metrics.get(name)))
        texts = dict.fromkeys(found[name].text for name in worst[:_FINDINGS_TOLD])
        diagnosis = [Diagnosis("unknown", " ".join(texts))]
    if margins:
        mismatches = radar.mismatches(leads, found, estimates, sides.pool)
        words = _radar.Words(long_names or {})
        acceptability, why = judge_margins(
            margins, estimates, mismatches, verdict.result, lambda key: f"the {words.estimate(key)}"
        )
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
        diverged_runs=survey.diverged_runs,
        geometry={"time": times, **along} if along and times is not None else {},
    )


def _checked_geometry(
    geometry: Mapping[str, ArrayLike], time: np.ndarray | None
) -> dict[str, np.ndarray]:
    arrays = {name: as_numbers(values, f"geometry {name!r}") for name, values in geometry.items()}
    if odd := [
        name for name, values in arrays.items() if time is None or values.shape != time.shape
    ]:
        raise InputError(f"geometry {odd[0]!r} must have one value for each of the given times")
    return arrays


def preflight(
    metrics: Sequence[str], n_runs: int, n_times: int, margins: Mapping[str, float] | None = None
) -> None:
    """Refuse now what `score` would refuse only after the runs have been made.

    Args:
        metrics: The names of those that will be scored.
        n_runs, n_times: The size of the ensemble.
        margins: As for `score`.

    Example:
        >>> import validation
        >>> validation.preflight(["speed"], 199, 450, {"speed_bias": 0.5})
    """
    check_size(n_runs, n_times)
    checked_margins(margins or {}, _radar.estimate_names(metrics))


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
    if finding and findings.is_a_hair(finding):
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
