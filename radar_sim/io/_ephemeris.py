"""An orbit as a list of states, which are interpolated within an arc and never beyond it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._physics.earth_rotation import Orientation
from radar_sim.io._clocks import duration, seconds_after, to_utc
from radar_sim.io._frames import to_earth_fixed
from radar_sim.io._interpolation import interpolate

_LARGEST_ERROR_M = 10.0


@dataclass(frozen=True, eq=False)
class Arc:
    place: str
    frame: str
    times: np.ndarray  # TAI
    states: np.ndarray  # m and m/s; or (time, 3) if the file has no velocities
    usable: np.ndarray  # the first and the last time

    def at(self, epoch: np.datetime64, time_s: np.ndarray) -> np.ndarray:
        nodes_s = seconds_after(epoch, self.times)
        following = np.searchsorted(nodes_s, time_s).clip(max=len(nodes_s) - 1)
        states, between = np.empty((len(time_s), 6)), np.ones(len(time_s), bool)
        if self.states.shape[1] == 6:
            states, between = self.states[following], nodes_s[following] != time_s
        for index in np.unique(following[between]):
            rows = between & (following == index)
            states[rows], error_m = interpolate(nodes_s, self.states, index, time_s[rows])
            if error_m > _LARGEST_ERROR_M:
                cost = f": the error may be {error_m:,.0f} m" if np.isfinite(error_m) else ""
                raise ScenarioError(
                    f"{self.place}: the states near {to_utc(self.times)[index]} are too"
                    f" far apart, too few or too rough to interpolate{cost}"
                )
        return states


@dataclass(frozen=True, eq=False)
class Ephemeris:
    path: Path
    name: str
    arcs: list[Arc]
    notes: tuple[str, ...] = ()

    @property
    def is_inertial(self) -> bool:
        return any(arc.frame != "ITRF" for arc in self.arcs)

    def earth_fixed(
        self, epoch: np.datetime64, time_s: np.ndarray, earth: Orientation, slack_s: float = 1e-6
    ) -> np.ndarray:
        """(time, 6) states, up to `slack_s` beyond the ends. Of two segments, the later holds."""
        states = np.full((len(time_s), 6), np.nan)
        for arc in reversed(self.arcs):
            first_s, last_s = seconds_after(epoch, arc.usable)
            rows = (time_s >= first_s - slack_s) & (time_s <= last_s + slack_s)
            rows &= np.isnan(states[:, 0])
            if rows.any():
                own = arc.at(epoch, time_s[rows])
                states[rows] = to_earth_fixed(arc.frame, own, epoch, time_s[rows], earth)
        if np.isnan(states).any():
            moment = epoch + duration(time_s[np.isnan(states[:, 0])][0]).astype("m8[us]")
            spans = ["{} to {}".format(*to_utc(arc.usable).astype("M8[s]")) for arc in self.arcs]
            more = ", …" if len(spans) > 3 else ""
            raise ScenarioError(
                f"{self.path}: the truth does not cover the pass at {moment} UTC;"
                f" it runs from {', '.join(spans[:3])}{more}"
            )
        return states
