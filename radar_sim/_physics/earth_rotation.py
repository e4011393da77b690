"""UT1 − UTC on the day of a pass, from the IERS table that comes with Skyfield."""

import numpy as np


def tabulated_ut1_minus_utc_s(when: np.datetime64) -> float | None:
    """At the start of that hour. None for a date that the installed table does not cover."""
    from skyfield.api import load

    scale = load.timescale(builtin=True)  # nothing is downloaded
    time = scale.utc(*when.astype("datetime64[h]").item().timetuple()[:6])
    first, last = scale.delta_t_table[0][[0, -1]]
    return float(time.dut1) if first <= time.tt <= last else None
