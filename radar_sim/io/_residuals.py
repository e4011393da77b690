"""Refuses a recording that is nowhere near its truth, and names the likeliest slip.

A radar that loses track is far off for part of a pass, and that is a result. A wrong unit, site,
clock or satellite is far off throughout. So these tests look at the best quarter of the samples.
"""

import contextlib
from collections.abc import Callable, Iterator

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._physics.frames import ArrayFrame, LocalFrame, az_el_deg, direction
from radar_sim._scenario import Site
from radar_sim._truth.passes import Pass
from radar_sim.io._readings import Readings

_GROSS_RANGE_M, _GROSS_RANGE_SHARE = 20e3, 0.005
_GROSS_SINE = 0.035  # 2°
_NOTABLE_RANGE_M = 1e3
_LONGEST_LAG_S = 120.0
EXPLAINED = 0.1  # a slip is named if undoing it leaves this share of the residual
RANGE_SLIPS = {
    1e3: "in km",
    1852.0: "in nautical miles",
    0.3048: "in feet",
    0.9144: "in yards",
    1e-3: "in a unit 1,000 times smaller than stated",
    0.5: "round-trip, not one-way",
    2.0: "halved once too often",
}
ANGLE_SLIPS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "the angles are likely in radians": np.degrees,
    "the angles are likely in milliradians": lambda angles: np.degrees(angles / 1e3),
    "the angles are likely in degrees, not radians": np.radians,
    "azimuth and elevation are likely swapped": np.fliplr,
    "the azimuth is likely counted from south": lambda angles: np.add(angles, [180, 0]),
    "the azimuth is likely counted anticlockwise": lambda angles: angles * [-1, 1],
}
_SINE_SLIPS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "u and v are likely in millisines": lambda sines: sines / 1e3,
    "u and v are likely swapped": np.fliplr,
    "u likely has the other sign: seen from behind the array, it points left": lambda sines: (
        sines * [-1, 1]
    ),
}
_RATE_SLIPS = {1e3: "in km/s", -1.0: "positive for approach", 0.5: "round-trip, not one-way"}
ShiftedTruth = Callable[[float], np.ndarray]
"""The (time, 6) Earth-fixed truth, this many seconds later."""


def range_from(site: Site, earth_fixed: np.ndarray) -> np.ndarray:
    return np.linalg.norm(earth_fixed[:, :3] - _frame(site).origin, axis=1)


def sight_from(site: Site, earth_fixed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Range in metres, and elevation in degrees."""
    return range_from(site, earth_fixed), az_el_deg(_frame(site).sight_lines(earth_fixed))[1]


def check_range(
    readings: Readings, site: Site, states: np.ndarray, shifted: ShiftedTruth | None
) -> list[str]:
    """Refuse gross range residuals, and give a note for those that are merely large."""
    true_m = range_from(site, states)
    residual_m = readings.range_m - true_m
    miss_m = best_quarter(residual_m) - 3 * jitter(residual_m)
    if miss_m < _NOTABLE_RANGE_M:
        return []
    typical_m = _typical(residual_m)
    causes = (
        cause
        for cause, left_m in _range_slips(readings, site, states, shifted)
        if _typical(left_m) < min(EXPLAINED * typical_m, _GROSS_RANGE_M)
    )
    symptom = f"ranges miss the truth by {typical_m / 1e3:,.5g} km"
    if miss_m < max(_GROSS_RANGE_M, _GROSS_RANGE_SHARE * np.median(true_m)):
        return [f"The {symptom}; {next(causes, 'check the site, the clock and the orbit')}."]
    elevation_deg = np.median(sight_from(site, states)[1])
    if elevation_deg < 0:
        symptom = f"truth puts the target {-elevation_deg:.0f}° below the horizon"
    cause = next(causes, "the site or the satellite is likely wrong, or else the date")
    raise ScenarioError(f"{readings.path}: the {symptom}; {cause}")


def check_rate(readings: Readings, truth: Pass) -> None:
    """Refuse range rates that a slip would explain far better."""
    if readings.rate_m_s is None or np.isnan(readings.rate_m_s).all():
        return
    true_m_s = truth.geometry["range_rate_m_s"]
    miss_m_s = _typical(readings.rate_m_s - true_m_s)
    for factor, slip in _RATE_SLIPS.items():
        if _typical(factor * readings.rate_m_s - true_m_s) < EXPLAINED * miss_m_s:
            raise ScenarioError(
                f"{readings.path}: the range rates miss by {miss_m_s:,.4g} m/s; they are likely"
                f" {slip}"
            )


def check_angles(readings: Readings, truth: Pass, array: ArrayFrame) -> None:
    """Refuse gross residuals in direction. `array` is the face on which sines are given."""
    if readings.angles is None:
        return
    sight = array.local.sight_lines(truth.earth_fixed)

    def residual(angles: np.ndarray) -> np.ndarray:
        if readings.sines:
            return np.hypot.reduce(angles - sight @ array.face[:2].T, axis=1)
        return np.hypot.reduce(direction(*angles.T) - sight, axis=1)

    misses = residual(readings.angles)
    if np.isnan(misses).all():
        return
    slips = _SINE_SLIPS if readings.sines else ANGLE_SLIPS
    if best_quarter(misses) < _GROSS_SINE + 3 * min(jitter(misses), _GROSS_SINE):
        return
    left = {cause: _typical(residual(undo(readings.angles))) for cause, undo in slips.items()}
    cause = min(left, key=left.__getitem__)
    if left[cause] > _GROSS_SINE:
        suspect = "boresight" if readings.sines else "angles' unit"
        cause = f"the {suspect}, the site or the clock is likely wrong"
    raise ScenarioError(
        f"{readings.path}: the directions miss the truth by {_typical(misses):.2g} in sine; {cause}"
    )


def _range_slips(
    readings: Readings, site: Site, states: np.ndarray, shifted: ShiftedTruth | None
) -> Iterator[tuple[str, np.ndarray]]:
    """Each slip, with the residuals that undoing it leaves."""
    range_m, true_m = readings.range_m, range_from(site, states)
    for factor, slip in RANGE_SLIPS.items():
        yield f"the range is likely {slip}", range_m * factor - true_m
    lat, lon = site.lat_deg, site.lon_deg
    for lat_deg, lon_deg in ((lat, -lon), (-lat, lon), (-lat, -lon), (lon, lat)):
        with contextlib.suppress(ScenarioError):
            other_m = range_from(site.updated({"lat_deg": lat_deg, "lon_deg": lon_deg}), states)
            yield f"the site is likely {lat_deg:g}°, {lon_deg:g}°", range_m - other_m
    sight = (states[:, :3] - _frame(site).origin) / true_m[:, None]
    rate_m_s = np.sum(sight * states[:, 3:], axis=1)
    lag_s, left_m = _lag(readings.time_s, range_m - true_m, rate_m_s)
    if abs(lag_s) < _LONGEST_LAG_S:
        yield f"the clock is likely off by {-lag_s:+.3g} s, or the orbit is stale", left_m
    if shifted is None:
        return
    for hours in np.arange(-14, 14.5, 0.5):
        with contextlib.suppress(ScenarioError):  # the truth may not reach so far
            other_m = range_from(site, shifted(-3600 * hours))
            yield f"the times are likely in the zone UTC{hours:+g}", range_m - other_m


def _lag(
    time_s: np.ndarray, residual_m: np.ndarray, rate_m_s: np.ndarray
) -> tuple[float, np.ndarray]:
    """The shift of the truth in time that fits best, to second order, and what it leaves."""
    bend_m_s2, seen = np.gradient(rate_m_s, time_s), ~np.isnan(residual_m)
    lag_s, left_m = 0.0, residual_m
    for _ in range(5):  # Gauss–Newton
        slope_m_s = rate_m_s + bend_m_s2 * lag_s
        lag_s += np.linalg.lstsq(slope_m_s[seen, None], left_m[seen])[0][0]
        left_m = residual_m - rate_m_s * lag_s - bend_m_s2 * lag_s**2 / 2
    return lag_s, left_m


def _frame(site: Site) -> LocalFrame:
    return LocalFrame.at(site.lat_deg, site.lon_deg, site.height_m)


def best_quarter(residuals: np.ndarray) -> float:
    return float(np.nanquantile(abs(residuals), 0.25))


def _typical(residuals: np.ndarray) -> float:
    return float(np.nanmedian(abs(residuals)))


def jitter(residuals: np.ndarray) -> float:
    """The noise from sample to sample, which second differences part from any smooth error."""
    steps = np.diff(residuals[~np.isnan(residuals)], 2)
    return best_quarter(steps) if len(steps) >= 10 else 0.0
