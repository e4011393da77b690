"""A file of orbits, and from it the truth for one pass."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from radar_sim._errors import ScenarioError
from radar_sim._physics.earth_rotation import Orientation, orientation_at
from radar_sim._truth.elements import ElementSet
from radar_sim.io._ccsds import omm
from radar_sim.io._ccsds.message import Message
from radar_sim.io._ccsds.oem import read_oem
from radar_sim.io._ccsds.syntax import parse_message
from radar_sim.io._clocks import utc_after
from radar_sim.io._ephemeris import Ephemeris
from radar_sim.io._precise import Named, read_cpf, read_eof, read_sp3
from radar_sim.io._satellites import Wanted, choose
from radar_sim.io._text import format_of_text, read_text
from radar_sim.io._tle import names_in_tle, read_tle

_OLDEST_ELEMENTS_DAYS = 30
_NAME_KEYS = ("NORAD_CAT_ID", "OBJECT_ID", "OBJECT_NAME")
_PRECISE = {"SP3": read_sp3, "CPF": read_cpf, "EOF": read_eof}


@dataclass(frozen=True)
class Truth:
    """A target's orbit around the time of one pass."""

    orbit: ElementSet | Ephemeris
    earth: Orientation
    notes: list[str]

    def earth_fixed(
        self, epoch: np.datetime64, time_s: np.ndarray, slack_s: float = 1e-6
    ) -> np.ndarray:
        """(time, 6) states. An ephemeris may be stretched by `slack_s`."""
        if isinstance(self.orbit, Ephemeris):
            return self.orbit.earth_fixed(epoch, time_s, self.earth, slack_s)
        return self.orbit.earth_fixed(epoch, time_s, self.earth.ut1_ahead_s(epoch))


class Orbits:
    """The orbits in one file, which may be of several satellites. `read_orbits` makes one."""

    def __init__(self, path: Path, content: str | Message | list[Named]) -> None:
        self.path, self._content = path, content

    @classmethod
    def from_elements(cls, path: Path, rows: Mapping[str, Mapping[str, object]]) -> "Orbits":
        """From a table: each row's place, for messages -> the OMM's keywords -> their values."""
        return cls(path, omm.from_rows(path, rows))

    @property
    def names(self) -> list[str]:
        """Every number, designator and name that the file has for a satellite."""
        if isinstance(self._content, str):
            return names_in_tle(self.path, self._content)
        if isinstance(self._content, Message):
            return [segment.word(key) for segment in self._content.segments for key in _NAME_KEYS]
        return [name for satellite in self._content for name in satellite.names]

    def earth_fixed(
        self, epoch: np.datetime64 | str, time_s: ArrayLike, satellite: str | None = None
    ) -> np.ndarray:
        """(time, 6) of position in m and velocity in m/s, at seconds after an epoch in UTC."""
        start, seconds = np.datetime64(str(epoch), "us"), np.atleast_1d(np.asarray(time_s, float))
        near = utc_after(start, float(np.median(seconds)))
        return self._truth(Wanted(satellite), near).earth_fixed(start, seconds)

    def _truth(
        self, wanted: Wanted, near: np.datetime64, ut1_minus_utc_s: float | None = None
    ) -> Truth:
        """For a pass at the time `near`."""
        earth, content = orientation_at(near, ut1_minus_utc_s), self._content
        if isinstance(content, str):
            sets, notes = read_tle(self.path, content, wanted)
        elif isinstance(content, Message) and content.kind == "OMM":
            sets, notes = omm.read_omm(content, wanted), []
        else:
            if isinstance(content, Message):
                ephemeris = read_oem(content, wanted)
            else:
                ephemeris = content[
                    choose(self.path, [s.names for s in content], wanted)[0]
                ].ephemeris
            note = f"The truth is the ephemeris of {ephemeris.name} in {self.path.name}."
            turned = [earth.describe()] if ephemeris.is_inertial else []
            return Truth(ephemeris, earth, [" ".join([note, *ephemeris.notes]), *turned])
        elements, note = _nearest(self.path, sets, near)
        return Truth(elements, earth, [note, *notes, earth.describe()])


def read_orbits(path: str | PathLike[str], encoding: str | None = None) -> Orbits:
    """Read a TLE, OMM, OEM, SP3, CPF or EOF file.

    Args:
        path: The file.
        encoding: By default it is detected.

    Returns:
        Its orbits, which give Earth-fixed states at any time that they cover.

    Example:
        >>> import radar_sim
        >>> truth = radar_sim.find_pass(radar_sim.Scenario())
        >>> radar_sim.io.write_oem("pass.oem", truth, "CBERS 2")
        >>> radar_sim.io.read_orbits("pass.oem").earth_fixed(truth.epoch, [0.5, 1.5]).shape
        (2, 6)
    """
    path = Path(path).expanduser()
    text = read_text(path, encoding)
    kind = format_of_text(text)
    if reader := _PRECISE.get(kind or ""):
        if not (satellites := reader(path, text)):
            raise ScenarioError(f"{path}: holds no positions")
        return Orbits(path, satellites)
    if kind == "JSON":
        return Orbits(path, omm.from_json(path, text))
    message = parse_message(path, text, ("OEM", "OMM")) if kind == "CCSDS" else None
    if kind == "B3" or (message and message.kind == "TDM"):
        name = "TDM" if message else "B3 file"
        raise ScenarioError(f"{path}: a {name} holds measurements; truth= takes an orbit")
    return Orbits(path, message or text)


def _nearest(path: Path, sets: list[ElementSet], near: np.datetime64) -> tuple[ElementSet, str]:
    elements = min(sets, key=lambda candidate: abs(candidate.epoch - near))
    satellite, age_days = elements.satellite, (near - elements.epoch) / np.timedelta64(1, "D")
    epoch = (
        f"{satellite.epochyr:02}{satellite.epochdays:012.8f}"
        f" ({elements.epoch.astype('datetime64[s]')} UTC),"
        f" {abs(age_days):,.2f} days {'before' if age_days > 0 else 'after'} the pass"
    )
    if abs(age_days) > _OLDEST_ELEMENTS_DAYS:
        raise ScenarioError(
            f"{path}: the truth does not cover the pass: the nearest element set has epoch {epoch},"
            f" and the limit is {_OLDEST_ELEMENTS_DAYS} days"
        )
    among = f", the nearest of {len(sets)}" if len(sets) > 1 else ""
    return elements, (
        f"The truth is SGP4 on satellite {satellite.satnum}'s element set of epoch {epoch}{among}."
        " Its own error, often hundreds of metres, counts as the radar's."
    )
