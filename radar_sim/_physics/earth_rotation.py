"""Leap seconds, UT1 and polar motion, from the IERS tables in pyerfa and astropy-iers-data."""

import functools
from pathlib import Path
from typing import Literal, NamedTuple

import erfa
import numpy as np

from radar_sim._physics.frames import julian_date

_MJD_ZERO = np.datetime64("1858-11-17")
_LOW_ORBIT_M = 7.2e6
_SPIN_M_S = _LOW_ORBIT_M * 7.292e-5


class Orientation(NamedTuple):
    """How the Earth stood at the time `when`."""

    when: np.datetime64
    ut1_minus_utc_s: float = 0.0
    pole_rad: tuple[float, float] = (0.0, 0.0)
    source: Literal["measured", "predicted", "unknown", "given"] = "given"
    error_m: float = 0.0
    """How far that may misplace a low satellite."""

    def ut1_ahead_s(self, epoch: np.datetime64) -> float:
        """UT1 − UTC at a nearby epoch, which a leap second may part from `when`."""
        at_epoch, at_when = tai_minus_utc_s(np.array([epoch, self.when], "datetime64[us]"))
        return self.ut1_minus_utc_s + float(at_epoch - at_when)

    def describe(self) -> str:
        ut1, last_measured = f"UT1 − UTC was {self.ut1_minus_utc_s:.4f} s", _last_measured_day()
        remedy = "Update the package astropy-iers-data, or set orbit.ut1_minus_utc_s."
        cost = f"may misplace a low satellite by {self.error_m:,.0f} m"
        return {
            "given": f"{ut1}, as you set it.",
            "measured": f"{ut1}, as measured by the IERS.",
            "predicted": f"{ut1}. That is a prediction from {last_measured}, and {cost}. {remedy}",
            "unknown": f"UT1 − UTC and polar motion are not known for this date: the installed"
            f" IERS data run from 1973 to a year after {last_measured}. Taking them as 0 {cost}."
            f" {remedy}",
        }[self.source]


def orientation_at(when: np.datetime64, ut1_minus_utc_s: float | None = None) -> Orientation:
    """At the start of that hour. A given UT1 − UTC replaces the table's."""
    hour, days = when.astype("datetime64[h]"), _days()
    row, share = divmod((hour - _MJD_ZERO) / np.timedelta64(1, "D") - float(days[0][7:15]), 1)
    if not 0 <= row < len(days) - 1:
        if ut1_minus_utc_s is not None:
            return Orientation(when, ut1_minus_utc_s)
        return Orientation(when, source="unknown", error_m=0.9 * _SPIN_M_S)
    before, after = (_numbers(line) for line in days[int(row) : int(row) + 2])
    after[2] -= round(after[2] - before[2])  # a leap second comes only at the day's end
    x, y, ut1_s, pole_error, ut1_error_s = before + share * (after - before)
    pole_rad = x * erfa.DAS2R, y * erfa.DAS2R
    if ut1_minus_utc_s is not None:
        return Orientation(when, ut1_minus_utc_s, pole_rad)
    # Old predictions have missed by several times their stated error.
    error_m = 3 * (ut1_error_s * _SPIN_M_S + pole_error * erfa.DAS2R * _LOW_ORBIT_M)
    is_measured = days[int(row)][57] == "I"
    return Orientation(when, ut1_s, pole_rad, "measured" if is_measured else "predicted", error_m)


def tai_minus_utc_s(utc: np.ndarray) -> np.ndarray:
    # The bare ufunc does not warn of years that its table of leap seconds may not know.
    dates = julian_date(utc[0], (utc - utc[0]) / np.timedelta64(1, "s"))
    return erfa.ufunc.dat(*erfa.jd2cal(*dates))[0]


@functools.cache
def _days() -> list[str]:
    """The lines of finals2000A.all that have values: one for each day."""
    from astropy_iers_data import IERS_A_FILE

    return [line for line in Path(IERS_A_FILE).read_text().splitlines() if line[58:68].strip()]


def _numbers(line: str) -> np.ndarray:
    """The pole's x and y in arcseconds, UT1 − UTC in seconds, and the errors of x and of UT1."""
    return np.array([line[18:27], line[37:46], line[58:68], line[27:36], line[68:78]], float)


def _last_measured_day() -> np.datetime64:
    line = next(line for line in reversed(_days()) if line[57] == "I")
    return _MJD_ZERO + int(float(line[7:15]))
