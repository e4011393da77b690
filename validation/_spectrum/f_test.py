"""The F test at each frequency (Eqs. 4 and 5), for one observation against an ensemble."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, optimize, special

from validation._intervals import student
from validation._spectrum.levels import Levels
from validation._spectrum.welch import NEIGHBOURS_ALIKE, Spectra

_CHANCE_SIGMAS = 2
_FAR_RISK = 1e-4  # at one frequency
_MEDIAN_WORTH = 0.5  # a median of the runs is as good as the mean of this share of them
_LEAST_FREEDOM_KEPT = 0.1
_LINE_WIDTH = 5  # the frequencies over which Hann's window spreads one


@dataclass(frozen=True, eq=False)
class FTest:
    runs: np.ndarray
    """(run, frequency): the usual runs' spectra, at one level."""
    simulated: np.ndarray
    """(frequency,): the runs' mean spectrum."""
    dof: tuple[float, float]
    """Of the observed spectrum and of the simulated one."""
    limits: tuple[float, float]
    """On the ratio of observed to simulated."""
    ratios: np.ndarray
    """(curve, frequency): the observation over the runs, then each run over the other runs."""
    passed: np.ndarray
    """(curve, frequency), as is `far`."""
    far: np.ndarray
    """Where a curve fails by more than chance would ever give."""


def f_test(spectra: Spectra, levels: Levels, alpha: float) -> FTest:
    runs = spectra.runs[levels.usual] / levels.run_gains[:, None]
    n_runs = len(runs)
    # One run's own line or burst must neither enter the mean nor widen the limits.
    typical = np.quantile(runs, 0.5, axis=0, method="lower")
    lowest, highest = _limits(spectra.dof, _MEDIAN_WORTH * n_runs * spectra.dof, _FAR_RISK)
    own_lines = ndimage.maximum_filter1d(runs > highest * typical, _LINE_WIDTH)
    tamed = np.where(own_lines, typical, runs)
    simulated = tamed.mean(axis=0)
    held_out = runs / (tamed.sum(axis=0) - tamed) * (n_runs - 1)
    ordinary = _within(runs / typical, (lowest, highest))
    dof = _freedom(held_out[ordinary], n_runs, spectra.dof, alpha)

    pooled_dof = dof * len({run.tobytes() for run in runs})  # copies of a run add nothing
    observed = spectra.observed / levels.observed_gain / simulated

    def within(risk: float) -> np.ndarray:
        first = _within(observed, _limits(dof, pooled_dof, risk))
        return np.vstack([first, _within(held_out, _limits(dof, (n_runs - 1) * dof, risk))])

    low, high = (limit * levels.observed_gain for limit in _limits(dof, pooled_dof, alpha))
    ratios, far = np.vstack([observed, held_out]), ~within(min(alpha, _FAR_RISK))
    return FTest(runs, simulated, (dof, pooled_dof), (low, high), ratios, within(alpha), far)


def power_ratio_db(
    observed: np.ndarray, runs: np.ndarray, alpha: float
) -> tuple[float, tuple[float, float]]:
    """Observed over simulated power, with Student's interval from the scatter of the runs."""
    ratios_db = 10 * np.log10(observed.sum() / runs.sum(axis=1))
    ratio_db, n_runs = float(ratios_db.mean()), len(ratios_db)
    margin_db = student(n_runs - 1, alpha) * float(ratios_db.std(ddof=1) * np.sqrt(1 + 1 / n_runs))
    return ratio_db, (ratio_db - margin_db, ratio_db + margin_db)


def _freedom(held_out: np.ndarray, n_runs: int, welch_dof: float, alpha: float) -> float:
    """Welch's degrees of freedom, lowered if the runs would fail one another too often."""

    def excess(dof: float) -> float:
        return float(1 - _within(held_out, _limits(dof, (n_runs - 1) * dof, alpha)).mean() - alpha)

    by_chance = _CHANCE_SIGMAS * np.sqrt(alpha * (1 - alpha) * NEIGHBOURS_ALIKE / held_out.size)
    if excess(welch_dof) <= by_chance:
        return welch_dof
    fewest = _LEAST_FREEDOM_KEPT * welch_dof
    return optimize.brentq(excess, fewest, welch_dof, rtol=1e-3) if excess(fewest) < 0 else fewest


def _limits(dof: float, pooled_dof: float, alpha: float) -> tuple[float, float]:
    low, high = special.fdtri(dof, pooled_dof, [alpha / 2, 1 - alpha / 2])
    return float(low), float(high)


def _within(ratios: np.ndarray, limits: tuple[float, float]) -> np.ndarray:
    return (limits[0] <= ratios) & (ratios <= limits[1])
