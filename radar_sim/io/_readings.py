"""What a file says that a radar measured, before that is put into the sensor's own channels."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from radar_sim._physics.dynamics import EQUATORIAL_RADIUS_M, MU_M3_S2
from radar_sim.io._clocks import utc_after

Sight = Callable[[np.datetime64, np.ndarray], tuple[np.ndarray, np.ndarray]]
"""The truth's range in metres and elevation in degrees, at seconds after an epoch."""

MEASURED = ("range_m", "angles", "variance", "snr_db", "rcs_dbsm", "rate_m_s", "rate_variance")
_SHARE_OF_AN_ORBIT = 0.1  # a longer gap ends a pass
_LOW_RANGE_M = 1e6


@dataclass(eq=False)
class Readings:
    """One sensor's samples of one satellite, in order of time. Make these to add a file format.

    A missing sample is NaN, and what the file lacks is None.
    """

    path: Path
    epoch: np.datetime64 | None
    time_s: np.ndarray
    range_m: np.ndarray
    angles: np.ndarray | None = None
    """(time, 2): u and v if `sines`, or else azimuth and elevation in degrees."""
    sines: bool = False
    variance: np.ndarray | None = None
    """(time, 3), of the range and of the two `variance_axes`."""
    variance_axes: Literal["uv", "azel", "beam"] = "uv"
    """u and v; azimuth and elevation, in deg²; or across and up a dish's beam, in rad²."""
    snr_db: np.ndarray | None = None
    rcs_dbsm: np.ndarray | None = None
    rate_m_s: np.ndarray | None = None
    """The range rate."""
    rate_variance: np.ndarray | None = None
    boresight_deg: tuple[float | None, float | None] = (None, None)
    earth_fixed: np.ndarray | None = None
    """(time, 6) of the truth, or (time, 3) of its position, if the file has its own."""
    sensor: str = ""
    satellite: str = ""
    notes: list[str] = field(default_factory=list)

    def rows(self, chosen: np.ndarray | slice) -> "Readings":
        """Some of the samples. Dated times then count from the first of them."""
        arrays = {name: getattr(self, name) for name in (*MEASURED, "earth_fixed")}
        kept: dict[str, Any] = {
            n: values[chosen] for n, values in arrays.items() if values is not None
        }
        time_s, epoch = self.time_s[chosen], self.epoch
        if epoch is not None and time_s[0]:
            time_s, epoch = (time_s - time_s[0]).round(9), utc_after(epoch, time_s[0])
        return replace(self, epoch=epoch, time_s=time_s, notes=list(self.notes), **kept)

    @property
    def _start(self) -> np.datetime64 | None:
        return None if self.epoch is None else utc_after(self.epoch, self.time_s[0])

    @property
    def _middle(self) -> np.datetime64 | None:
        return None if self.epoch is None else utc_after(self.epoch, float(np.median(self.time_s)))

    def _split(self, gap_s: float | None) -> list["Readings"]:
        cuts = np.flatnonzero(np.diff(self.time_s) > (gap_s or usual_gap_s(self.range_m))) + 1
        return (
            list(map(self.rows, np.split(np.arange(len(self.time_s)), cuts)))
            if len(cuts)
            else [self]
        )


def usual_gap_s(range_m: np.ndarray) -> float:
    """Thirteen minutes for a low satellite, and hours for a high one."""
    known = range_m[range_m > 0]
    radius_m = EQUATORIAL_RADIUS_M + max(np.median(known) if len(known) else 0, _LOW_RANGE_M)
    return float(_SHARE_OF_AN_ORBIT * 2 * np.pi * np.sqrt(radius_m**3 / MU_M3_S2))
