"""Without a truth, a pass is held against the orbit that fits it best."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._physics.frames import ArrayFrame, LocalFrame, direction
from radar_sim._truth.arc import robust_shifts, with_sensitivity
from radar_sim._truth.propagation import propagate
from radar_sim.io._readings import Readings, usual_gap_s
from radar_sim.io._residuals import ANGLE_SLIPS, EXPLAINED, RANGE_SLIPS, best_quarter, jitter

FEWEST_PLOTS = 8  # the orbit takes six numbers
_PAIRS, _NEWTON_STEPS, _MOST_REFITS = 5, 3, 12
_SETTLED_M = 0.05
_NOTABLE_M, _NOTABLE_JITTERS, _GROSS_M = 30.0, 30, 5e3


class OwnOrbit(NamedTuple):
    epoch: np.datetime64 | None
    start_s: float
    start: np.ndarray
    """The Earth-fixed state at that time."""
    misfit_m: float
    """Of the best quarter of the ranges, beyond their noise. Infinite if nothing fits."""
    jitter_m: float

    def earth_fixed(
        self, epoch: np.datetime64 | None, time_s: np.ndarray, slack_s: float = 0
    ) -> np.ndarray:
        ahead_s = (
            0.0
            if epoch is None or self.epoch is None
            else (epoch - self.epoch) / np.timedelta64(1, "s")
        )
        return propagate(self.start[None], time_s + ahead_s - self.start_s)[0]

    @property
    def is_doubtful(self) -> bool:
        return self.misfit_m > max(_NOTABLE_M, _NOTABLE_JITTERS * self.jitter_m)


def own_orbit(
    readings: Readings, array: ArrayFrame, either_way: bool
) -> tuple[OwnOrbit, list[str]]:
    """And notes. With `either_way` the file leaves open whether a range counts both legs."""
    count = 0 if readings.angles is None else np.isfinite(readings.angles).all(axis=1).sum()
    if min(count, np.isfinite(readings.range_m).sum()) < FEWEST_PLOTS:
        raise ScenarioError(
            f"{readings.path}: without a truth, a pass needs {FEWEST_PLOTS} ranges and as many"
            f" directions, to fit its own orbit, and has {count} directions; give truth=…"
        )
    orbit = _fitted(readings, array)
    if not orbit.is_doubtful:
        return orbit, []
    slips = {
        f"the range is likely {s}": replace(readings, range_m=readings.range_m * f)
        for f, s in RANGE_SLIPS.items()
    }
    if readings.angles is not None and not readings.sines:
        slips |= {
            s: replace(readings, angles=undo(readings.angles)) for s, undo in ANGLE_SLIPS.items()
        }
    mended = {slip: _fitted(other, array) for slip, other in slips.items()}
    slip = min(mended, key=lambda slip: mended[slip].misfit_m)
    symptom = "no orbit fits the plots"
    if np.isfinite(orbit.misfit_m):
        symptom += f" to better than {orbit.misfit_m:,.0f} m"
    if not mended[slip].is_doubtful and mended[slip].misfit_m < EXPLAINED * orbit.misfit_m:
        if either_way and slip.endswith((RANGE_SLIPS[0.5], RANGE_SLIPS[2.0])):
            return mended[slip], []
        raise ScenarioError(f"{readings.path}: {symptom}; {slip}")
    advice = (
        "check the site and the units, and that all are of one satellite that does not manoeuvre"
    )
    if orbit.misfit_m > _GROSS_M:
        raise ScenarioError(f"{readings.path}: {symptom}; {advice}")
    return orbit, [f"{symptom.capitalize()}; {advice}."]


def _fitted(readings: Readings, array: ArrayFrame) -> OwnOrbit:
    assert readings.angles is not None
    time_s, range_m, local = readings.time_s, readings.range_m, array.local
    with np.errstate(all="ignore"):
        seen = (
            array.directions(readings.angles) if readings.sines else direction(*readings.angles.T)
        )
        plots = _Plots(time_s, range_m, seen @ local.axes, local)
        try:
            state = plots.refined(plots.first_guess())
            errors = plots.errors(propagate(state[None], time_s - time_s[0])[0])[0]
        except (np.linalg.LinAlgError, ValueError):
            state, errors = np.full(6, np.nan), np.full((len(time_s), 3), np.nan)
    if not np.isfinite(errors).any(axis=0).all():
        return OwnOrbit(readings.epoch, time_s[0], state, np.inf, 0.0)
    # A misfit across the beam counts too, as far as it exceeds a poor radar's wander.
    across_m = np.hypot(errors[:, 1], errors[:, 2])
    excess_m = best_quarter(across_m) - 3 * jitter(across_m) - 3e-3 * np.nanmedian(range_m)
    misfit_m = max(best_quarter(errors[:, 0]) - 3 * jitter(errors[:, 0]), excess_m, 0.0)
    return OwnOrbit(readings.epoch, time_s[0], state, misfit_m, jitter(errors[:, 0]))


class _Plots(NamedTuple):
    time_s: np.ndarray
    range_m: np.ndarray
    sight: np.ndarray
    """(time, 3) Earth-fixed unit vectors."""
    local: LocalFrame

    def errors(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(time, 3) in metres, along the beam and across it; and those axes."""
        offset = states[:, :3] - self.local.origin
        range_m = np.linalg.norm(offset, axis=1, keepdims=True)
        along, level = offset / range_m, np.cross(offset, self.local.axes[2])
        level /= np.linalg.norm(level, axis=1, keepdims=True)
        axes = np.stack([along, level, np.cross(along, level)], axis=1)
        across_m = np.einsum("tij,tj->ti", axes[:, 1:], self.sight) * range_m
        return np.column_stack([self.range_m - range_m[:, 0], across_m]), axes

    def first_guess(self) -> np.ndarray:
        """The best of a few orbits through two plots, so that no wild one can spoil it."""
        ranged, rows = np.isfinite(self.range_m), np.flatnonzero(np.isfinite(self.sight[:, 0]))
        range_m = np.interp(self.time_s, self.time_s[ranged], self.range_m[ranged])
        positions = self.local.origin + range_m[:, None] * self.sight
        reach_s = min(np.ptp(self.time_s[rows]) / 4, usual_gap_s(self.range_m))
        guesses = []
        for first in rows[np.linspace(0, 0.7 * len(rows), _PAIRS).astype(int)]:
            second = rows[
                min(np.searchsorted(self.time_s[rows], self.time_s[first] + reach_s), len(rows) - 1)
            ]
            span_s = self.time_s[[first, second]]
            state = np.append(
                positions[first], (positions[second] - positions[first]) / np.ptp(span_s)
            )
            for _ in range(_NEWTON_STEPS):
                flown, slopes = with_sensitivity(state, span_s)
                state[3:] += np.linalg.solve(slopes[1, :3, 3:], positions[second] - flown[1, :3])
            guesses.append(propagate(state[None], self.time_s - span_s[0])[0])
        misses = [
            np.median(
                np.nan_to_num(np.linalg.norm((g[:, :3] - positions)[rows], axis=1), nan=np.inf)
            )
            for g in guesses
        ]
        return guesses[int(np.argmin(misses))][0]

    def refined(self, state: np.ndarray) -> np.ndarray:
        sigmas = np.column_stack(
            [np.ones(len(self.time_s)), *[np.full(len(self.time_s), 30.0)] * 2]
        )
        for _ in range(_MOST_REFITS):
            states, slopes = with_sensitivity(state, self.time_s)
            errors, axes = self.errors(states)
            shift = robust_shifts(errors[None], sigmas[None], axes @ slopes[:, :3])[0]
            state = state + shift
            if not np.abs(slopes[:, :3] @ shift).max() > _SETTLED_M:
                break
        return state
