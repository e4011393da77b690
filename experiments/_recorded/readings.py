"""What a file says that the radar measured, before it is put on the array's face."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np


@dataclass(eq=False)
class Readings:
    """In order of time. A missing sample is NaN, and what the file lacks is None."""

    path: Path
    epoch: np.datetime64 | None
    time_s: np.ndarray
    range_m: np.ndarray
    angles: np.ndarray | None = None
    """(time, 2): u and v if `sines`, or else azimuth and elevation in degrees."""
    sines: bool = False
    variance: np.ndarray | None = None
    """(time, 3), of the range and the two angles."""
    uv_variance: bool = True
    """False if the angles' variances are of azimuth and elevation, in deg²."""
    snr_db: np.ndarray | None = None
    rcs_dbsm: np.ndarray | None = None
    boresight_deg: tuple[float | None, float | None] = (None, None)
    earth_fixed: np.ndarray | None = None
    """(time, 6) truth, if the file has its own."""
    notes: list[str] = field(default_factory=list)
