"""The F test at each frequency (Eqs. 4 and 5), for one observation against an ensemble."""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

from validation._spectrum.welch import Spectra

_FEWEST_DOF = 0.1
_CHANCE_SIGMAS = 2
_NEIGHBOURS_ALIKE = 2  # Hann's window makes about this many frequencies count as one


@dataclass(frozen=True, eq=False)
class FTest:
    dof: tuple[float, float]
    """Of the observed spectrum and of the simulated one."""
    limits: tuple[float, float]
    """On the ratio of observed to simulated."""
    passed: np.ndarray
    runs_passed: np.ndarray
    """(run, frequency): each run in the place of the observation, against the other runs."""


def f_test(spectra: Spectra, alpha: float) -> FTest:
    """Welch's degrees of freedom, unless the runs would fail one another too often with them.

    They would if the series has heavy tails, or a level that varies from run to run. The freedom
    is then lowered until they fail one another at alpha of the frequencies.
    """
    runs = spectra.runs
    # Sums from both ends, because taking one huge run from the total would leave only rounding.
    before, after = (np.cumsum(rows, axis=0) for rows in (runs, runs[::-1]))
    others = np.pad(before[:-1], ((1, 0), (0, 0))) + np.pad(after[:-1], ((1, 0), (0, 0)))[::-1]
    held_out = runs / others * (len(runs) - 1)

    def runs_passed(dof: float) -> np.ndarray:
        return _within(held_out, _limits(dof, (len(runs) - 1) * dof, alpha))

    def excess(dof: float) -> float:
        return float(1 - runs_passed(dof).mean() - alpha)

    dof = spectra.dof
    if excess(dof) > _CHANCE_SIGMAS * np.sqrt(alpha * (1 - alpha) * _NEIGHBOURS_ALIKE / runs.size):
        solvable = excess(_FEWEST_DOF) < 0
        dof = optimize.brentq(excess, _FEWEST_DOF, dof, rtol=1e-3) if solvable else _FEWEST_DOF
    pooled_dof = dof * len(np.unique(runs, axis=0))  # copies of a run add nothing
    limits = _limits(dof, pooled_dof, alpha)
    passed = _within(spectra.observed / runs.mean(axis=0), limits)
    return FTest((dof, pooled_dof), limits, passed, runs_passed(dof))


def power_ratio_db(spectra: Spectra, alpha: float) -> tuple[float, tuple[float, float]]:
    """Observed over simulated power, with Student's interval from the scatter of the runs."""
    ratios_db = 10 * np.log10(spectra.observed.sum() / spectra.runs.sum(axis=1))
    ratio_db, n_runs = float(ratios_db.mean()), len(ratios_db)
    error_db = ratios_db.std(ddof=1) * np.sqrt(1 + 1 / n_runs)
    margin_db = float(stats.t.isf(alpha / 2, n_runs - 1) * error_db)
    return ratio_db, (ratio_db - margin_db, ratio_db + margin_db)


def _limits(dof: float, pooled_dof: float, alpha: float) -> tuple[float, float]:
    low, high = stats.f.ppf([alpha / 2, 1 - alpha / 2], dof, pooled_dof)
    return float(low), float(high)


def _within(ratios: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    return (limits[0] <= ratios) & (ratios <= limits[1])
