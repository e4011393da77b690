"""Element sets, checked before SGP4 sees them, because its fast parser accepts damage."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec
from sgp4.io import compute_checksum

from radar_sim._compile.algebra import Array
from radar_sim._errors import ScenarioError
from radar_sim._physics.frames import julian_date, teme_to_earth_fixed

OTHER_THEORIES = ("4", "5", "6")  # ephemeris types: SGP4-XP, SDP8, special perturbations
_NUMBER = r"[ 0-9A-Z][ \d]{3}\d"
_CHECKS_ON_THE_WAY = 200
_EXPONENTIAL = r"[ +-][ \d]{5}[ +-]\d"
_ANGLE = r"[ \d]{3}\.\d{4}"
_LAYOUTS = (
    rf"1 {_NUMBER}[A-Z ] .{{8}} \d\d[ \d]{{3}}\.\d{{8}} [ +0-]\.\d{{8}} {_EXPONENTIAL}"
    rf" {_EXPONENTIAL} [ \d] [ \d]{{4}}\d",
    rf"2 {_NUMBER} {_ANGLE} {_ANGLE} [ \d]{{7}} {_ANGLE} {_ANGLE} [ \d]\d\.\d{{8}}[ \d]{{5}}\d",
)


@dataclass(frozen=True, eq=False)
class ElementSet:
    """Mean elements for SGP4."""

    satellite: Any  # sgp4's Satrec

    @classmethod
    def from_lines(cls, line1: str, line2: str, place: str) -> "ElementSet":
        lines = [line.replace("\N{NO-BREAK SPACE}", " ").strip() for line in (line1, line2)]
        for number, (line, layout) in enumerate(zip(lines, _LAYOUTS, strict=True), start=1):
            fault = _fault(line, number, layout)
            if fault:
                raise ScenarioError(f"{place}: line {number} of the element set {fault}")
        if lines[0][2:7] != lines[1][2:7]:
            raise ScenarioError(f"{place}: the element set's lines are of different satellites")
        return cls(Satrec.twoline2rv(*lines))

    @property
    def epoch(self) -> np.datetime64:
        """UTC, to the microsecond."""
        unix = np.datetime64(0, "us")
        days = self.satellite.jdsatepoch - julian_date(unix, np.zeros(1))[0][0]
        return unix + round(days * 864e8) + round(self.satellite.jdsatepochF * 864e8)

    def earth_fixed(self, epoch: np.datetime64, time_s: Array, ut1_minus_utc_s: float) -> Array:
        """(time, 6) states from SGP4. Polar motion, far below its own error, is left out."""
        codes, position_km, velocity_km_s = self.satellite.sgp4_array(*julian_date(epoch, time_s))
        states = 1e3 * np.hstack([position_km, velocity_km_s])
        # Some days after a decay SGP4 gives states again, far out in space and without an error.
        since_s = (epoch - self.epoch) / np.timedelta64(1, "s") + time_s
        way_s = np.linspace(since_s.min(initial=0), since_s.max(initial=0), _CHECKS_ON_THE_WAY)
        on_the_way = self.satellite.sgp4_array(*julian_date(self.epoch, way_s))[0]
        code = max(codes.max(initial=0), on_the_way.max())
        if code or not np.isfinite(states).all():
            reason = (
                "it has decayed" if code in (1, 6) else SGP4_ERRORS.get(code, "no finite state")
            )
            raise ScenarioError(f"SGP4 cannot follow satellite {self.satellite.satnum}: {reason}")
        return teme_to_earth_fixed(states, epoch, time_s, ut1_minus_utc_s)


def _fault(line: str, number: int, layout: str) -> str | None:
    if not line.startswith(f"{number} "):
        return f"does not start with '{number} '; are the lines swapped?"
    if len(line) != 69:
        return f"has {len(line)} characters, not 69; were spaces lost?"
    if not re.fullmatch(layout, line, re.ASCII):
        return "has a field out of its columns"
    if compute_checksum(line) != int(line[68]):
        return f"ends in checksum {line[68]} but adds up to {compute_checksum(line)}"
    if number == 1 and line[62] in OTHER_THEORIES:
        return f"has ephemeris type {line[62]}, which marks another theory than SGP4"
    return None
