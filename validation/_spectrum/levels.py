"""Each curve's overall level, so that a loud or quiet run cannot blur the test of the shape."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from validation._intervals import student
from validation._spectrum.welch import NEIGHBOURS_ALIKE, Spectra

FEW_RUNS_SHARE = 0.25  # one run that is this much of the ensemble is no exception
_DB_PER_LOG = 10 / np.log(10)
_SIGMAS_PER_MAD = 1.4826
_MEDIAN_VARIANCE = np.pi / 2  # over that of a mean
_UNUSUAL_SIGMAS = 5
_CHANCE_SIGMAS = 4
_FALSE_SCATTER_RISK = 0.01
_WIDEST_REACH_DB = 12.0  # beyond this, even a gross mismatch in power could be excused
_NEAR_DB = 3.0  # levels this close are alike, however well they are known


@dataclass(frozen=True, eq=False)
class Levels:
    usual: np.ndarray
    """(run,): false for a run that is far louder or quieter than the others."""
    run_gains: np.ndarray
    """What each usual run's spectrum is divided by. All 1, unless they vary beyond chance."""
    observed_gain: float
    """The same for the observation, as far as the runs' own levels excuse it."""
    doubt: str
    """Why the runs cannot judge the observed level, which is then excused in full."""


def levels_of(spectra: Spectra, alpha: float) -> Levels:
    curves_db = 10 * np.log10(np.vstack([spectra.observed, spectra.runs]))
    # A median over the frequencies, so that a line is no part of the level.
    levels_db = np.median(curves_db - np.median(curves_db[1:], axis=0), axis=1)
    levels_db -= np.median(levels_db[1:])
    chance_db = _chance_db(spectra)
    sigma_db = max(_SIGMAS_PER_MAD * np.median(np.abs(levels_db[1:])), chance_db)
    usual = np.abs(levels_db[1:]) <= max(_UNUSUAL_SIGMAS * sigma_db, _NEAR_DB)
    levels_db -= levels_db[1:][usual].mean()
    observed_db, runs_db, unusual_db = levels_db[0], levels_db[1:][usual], levels_db[1:][~usual]

    freedom = len(runs_db) - 1
    scattered = np.sum(runs_db**2) > chance_db**2 * special.chdtri(freedom, _FALSE_SCATTER_RISK)
    error_db = runs_db.std(ddof=1) * np.sqrt(1 + 1 / len(runs_db))
    reach_db = student(freedom, alpha) * error_db
    excused_db = 0.0
    if scattered:
        low, high = runs_db.min() - _NEAR_DB, runs_db.max() + _NEAR_DB
        excused_db = np.clip(observed_db, max(low, -reach_db), min(high, reach_db))

    unexcused = abs(observed_db - excused_db) > _CHANCE_SIGMAS * chance_db
    blind = scattered and reach_db > _WIDEST_REACH_DB
    doubt = ""
    if unexcused and _is_like(observed_db, unusual_db, len(usual), alpha):
        doubt = "the observation is far from most runs in power, but so are a few of the runs"
    elif (unexcused or blind) and abs(observed_db) <= student(freedom, alpha / 2) * error_db:
        doubt = "the runs are too few, or vary too much in power, to judge the observed power"
    run_gains = 10 ** (runs_db / 10) if scattered else np.ones(len(runs_db))
    observed_gain = 10 ** ((observed_db if doubt else excused_db) / 10)
    return Levels(usual, run_gains / run_gains.mean(), observed_gain / run_gains.mean(), doubt)


def _chance_db(spectra: Spectra) -> float:
    """The standard deviation of a level among stationary, normal series."""
    independent = len(spectra.frequency) / NEIGHBOURS_ALIKE
    return float(_DB_PER_LOG * np.sqrt(_MEDIAN_VARIANCE * spectra.log_variance / independent))


def _is_like(observed_db: float, unusual_db: np.ndarray, n_runs: int, alpha: float) -> bool:
    """Whether the observation may be in a state that the simulation enters now and then.

    One unusual run speaks only for levels near its own. Two show a state of unknown level,
    and so does one among very few.
    """
    if len(unusual_db) >= FEW_RUNS_SHARE * n_runs:
        return True
    same_side = unusual_db[unusual_db * observed_db > 0]
    near = np.abs(same_side - observed_db) <= np.maximum(np.abs(same_side) / 4, _NEAR_DB)
    return len(same_side) >= alpha * n_runs and (len(same_side) > 1 or bool(near.any()))
