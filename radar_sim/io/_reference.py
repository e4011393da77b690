"""Truth that comes in a table's own columns."""

from pathlib import Path

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._truth.passes import checked_times

_ORBIT_RADII_M = (6.3e6, 2e9)
_LARGEST_SLIP_M_S = 150.0  # an inertial velocity is off by some 500 m/s
_LARGEST_MISFIT_M = 5.0
_SECONDS_PER_DEGREE = 200  # of the polynomial that follows a low orbit to millimetres


def reference_states(
    path: Path, time_s: np.ndarray, given: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """(time, 6) Earth-fixed states from states or positions, and notes."""
    checked_times(time_s)
    positions, velocities = given[:, :3], given[:, 3:]
    radius_m = np.median(np.hypot.reduce(positions, axis=1))
    if not _ORBIT_RADII_M[0] < radius_m < _ORBIT_RADII_M[1]:
        raise ScenarioError(
            f"{path}: the ref_* positions lie {radius_m / 1e3:.4g} km from the Earth's centre;"
            " their unit is likely wrong, or they are not Earth-fixed"
        )
    if not velocities.size:
        note = "The truth's velocity is the slope of a polynomial through the ref_* positions."
        return np.hstack([positions, _derived_velocities(path, time_s, positions)]), [note]
    chords = np.diff(positions, axis=0) / np.diff(time_s)[:, None]
    slip_m_s = np.median(np.hypot.reduce(chords - (velocities[1:] + velocities[:-1]) / 2, axis=1))
    if slip_m_s > _LARGEST_SLIP_M_S:
        raise ScenarioError(
            f"{path}: the ref_* velocities differ from the positions' motion by {slip_m_s:.4g} m/s;"
            " their unit or the time's is likely wrong, or they are not Earth-fixed"
        )
    return np.hstack([positions, velocities]), []


def _derived_velocities(path: Path, time_s: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """A fit, because differences would magnify the positions' rounding."""
    degree = min(len(time_s) - 1, 5 + int(np.ptp(time_s) / _SECONDS_PER_DEGREE), 20)
    # With `full`, a poorly conditioned fit is left to the test below and does not warn.
    curves = [np.polynomial.Chebyshev.fit(time_s, x, degree, full=True)[0] for x in positions.T]
    misfit_m = abs(np.column_stack([curve(time_s) for curve in curves]) - positions).max()
    if degree < 5 or misfit_m > _LARGEST_MISFIT_M:
        raise ScenarioError(
            f"{path}: the ref_* positions are too few or too rough to give a velocity;"
            " add ref_vx, ref_vy and ref_vz"
        )
    return np.column_stack([curve.deriv()(time_s) for curve in curves])
