"""The ensemble and the observation as they were given, and what their gaps mean."""

import functools
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from validation import _radar
from validation._scoring import gaps
from validation._scoring.ensemble import Ensemble, ensemble_of, with_shared_gaps
from validation._scoring.pool import Pool


@dataclass(frozen=True, eq=False)
class Sides:
    simulated: Mapping[str, ArrayLike]
    observed: Mapping[str, ArrayLike]
    time: np.ndarray | None
    meaning_of_gaps: gaps.Gaps
    units: Mapping[str, str]
    time_unit: str
    _reading: threading.Lock = field(default_factory=threading.Lock)

    @functools.cached_property
    def shared(self) -> list[str]:
        return [name for name in self.simulated if name in self.observed]

    def whole(self, name: str) -> Ensemble:
        with self._reading:  # a user's lazy mapping need not be safe for threads
            return ensemble_of(name, self.simulated[name], self.observed[name], self.time)

    def pool(self, name: str) -> Pool:
        return with_shared_gaps(self.whole(name)).head.first_runs()

    @functools.cached_property
    def logging_gaps(self) -> np.ndarray:
        """(time,): where `auto` finds that nothing was observed."""
        absent = gaps.absent_everywhere({name: self.observed[name] for name in self.shared})
        if self.meaning_of_gaps != "auto":
            return np.zeros_like(absent)
        return gaps.logging_gaps(absent, map(self.whole, self.shared))

    def watched(self, name: str, whole: Ensemble) -> np.ndarray:
        """(time,): where a missing observed sample of this metric would be the system's doing."""
        if self.meaning_of_gaps == "unobserved":
            return ~whole.observed_lacks
        watched = ~self.logging_gaps[: len(whole.time)]
        plot = _radar.plot_behind(name, self.shared)
        if plot and self.meaning_of_gaps == "auto" and whole.observed_lacks.any():
            plots = self.whole(plot)
            if plots.curves.shape == whole.curves.shape:
                watched &= ~whole.observed_lacks | (plots.observed_lacks & plots.runs_have)
        return watched

    @functools.cached_property
    def lent_gaps(self) -> np.ndarray:
        """(time,): the missed detections, if every run was given just the observation's."""
        plot = _radar.plot_behind("SNR", self.shared)
        if not plot or self.meaning_of_gaps != "auto":
            return np.zeros(0, bool)
        plots = self.whole(plot)
        is_shared = (plots.runs_lacking == plots.n_runs * plots.observed_lacks).all()
        return plots.observed_lacks & is_shared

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
