"""One pass over the metrics, which keeps of each only what the verdict and the sizes need."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from validation import _radar
from validation._errors import InputError
from validation._estimate import Estimate
from validation._scoring import gaps
from validation._scoring.correlation_time import TauMethod
from validation._scoring.coupling import MOST_METRICS, Coupling, coupling_of
from validation._scoring.evidence import Evidence, gather
from validation._scoring.pool import Pool, whole_pool, with_shared_gaps
from validation._sizes.any_metric import bias_and_spread


@dataclass(frozen=True, eq=False)
class Sides:
    """The ensemble and the observation as they were given."""

    simulated: Mapping[str, ArrayLike]
    observed: Mapping[str, ArrayLike]
    time: np.ndarray | None
    meaning_of_gaps: gaps.Gaps
    units: Mapping[str, str]
    time_unit: str

    @functools.cached_property
    def shared(self) -> list[str]:
        return [name for name in self.simulated if name in self.observed]

    def whole(self, name: str) -> Pool:
        return whole_pool(name, self.simulated[name], self.observed[name], self.time)

    def pool(self, name: str) -> Pool:
        return with_shared_gaps(self.whole(name)).first_runs()

    @functools.cached_property
    def logging_gaps(self) -> np.ndarray:
        """(time,): where `auto` finds that nothing was observed."""
        absent = gaps.absent_everywhere({name: self.observed[name] for name in self.shared})
        if self.meaning_of_gaps != "auto":
            return np.zeros_like(absent)
        return gaps.logging_gaps(absent, map(self.whole, self.shared))

    def watched(self, name: str, whole: Pool) -> np.ndarray:
        """(time,): where a missing observed sample of this metric would be the system's doing."""
        if self.meaning_of_gaps == "unobserved":
            return ~whole.missing[0]
        watched = ~self.logging_gaps[: len(whole.time)]
        plot = _radar.plot_behind(name, self.shared)
        if plot and self.meaning_of_gaps == "auto" and whole.missing[0].any():
            missing = self.whole(plot).missing
            if missing.shape == whole.missing.shape:
                watched &= ~whole.missing[0] | (missing[0] & ~missing[1:].all(axis=0))
        return watched

    @functools.cached_property
    def lent_gaps(self) -> np.ndarray:
        """(time,): the missed detections, if every run was given just the observation's."""
        plot = _radar.plot_behind("SNR", self.shared)
        if not plot or self.meaning_of_gaps != "auto":
            return np.zeros(0, bool)
        missing = self.whole(plot).missing
        return missing[0] & (missing == missing[0]).all()

    @property
    def doubt(self) -> str | None:
        return gaps.doubt_about(self.logging_gaps) or gaps.doubt_about(self.lent_gaps)

    @property
    def notes(self) -> list[str]:
        if self.lent_gaps.any():
            return [
                f"The runs lack the same {self.lent_gaps.sum()} detections as the observation, so"
                " missed detections are not tested."
            ]
        if not self.logging_gaps.any():
            return []
        return [
            f"Every observed metric is missing at {self.logging_gaps.sum()} times, which are taken"
            " as not recorded. If the system missed them, set gaps=missed."
        ]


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


def survey_of(sides: Sides, alpha: float, tau_method: TauMethod) -> Survey:
    survey = Survey()
    survey.not_scored = {n: "only observed" for n in sides.observed if n not in sides.simulated}
    sized_as_radar = _radar.sized_metrics(sides.shared)
    run_counts: dict[int, str] = {}
    innovations: dict[str, np.ndarray] = {}
    for name in sides.simulated:
        if name not in sides.observed:
            survey.not_scored[name] = "only simulated"
            continue
        whole = sides.whole(name)
        run_counts[len(whole.runs)] = name
        if (count := _radar.diverged_runs(name, whole.runs, sides.shared)) is not None:
            survey.diverged_runs = count
        watched = sides.watched(name, whole)
        absence = gaps.absence_of(whole.at(watched))
        if absence and sides.meaning_of_gaps != "unobserved":
            survey.absences[name] = absence
        if name in _radar.ERRORS:
            survey.runs_saw_more |= bool((~watched & ~whole.missing[1:].all(axis=0)).any())
        tested = watched & whole.comparable
        if whole.missing[0, tested].all():
            survey.not_scored[name] = "no time has both an observed sample and two runs"
            continue
        metric, packed = gather(whole, tested, alpha, tau_method)
        survey.evidence[name] = metric
        pairable = metric.well_mixed if metric.count else not metric.constant
        if (
            pairable
            and _radar.is_worth_pairing(name, sides.shared)
            and len(innovations) < MOST_METRICS
        ):
            innovations[name] = packed
        if name in _radar.FRONT_END:
            survey.front_end[name] = whole.first_runs(_radar.RUNS_SIZED)
            survey.front_end[name].curves[:, ~watched] = np.nan
        if name not in sized_as_radar:
            pool = whole.first_runs().at(tested & ~whole.missing[0])
            survey.estimates |= bias_and_spread(name, pool, sides.units.get(name, ""), alpha)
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
