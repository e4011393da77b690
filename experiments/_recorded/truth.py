"""The orbit that `truth=` names."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from experiments._recorded import files
from experiments._recorded.ccsds import omm
from experiments._recorded.ccsds.oem import Ephemeris, read_oem
from experiments._recorded.ccsds.syntax import parse_message
from experiments._recorded.satellites import Wanted
from experiments._recorded.tle import names_in_tle, read_tle
from radar_sim._physics.earth_rotation import Orientation, orientation_at
from radar_sim._truth.elements import ElementSet
from validation._errors import InputError
from validation._tables import TableOptions

_OLDEST_ELEMENTS_DAYS = 30
_NAME_KEYS = ("NORAD_CAT_ID", "OBJECT_ID", "OBJECT_NAME")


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


class OrbitFile:
    """A TLE, OMM or OEM, which may hold several satellites."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self._path, self._text = path, files.text_of(path, encoding)
        self._message = None
        if files.is_ccsds(self._text):
            self._message = parse_message(path, self._text, ("OEM", "OMM"))
        elif files.is_json(self._text):
            self._message = omm.from_json(path, self._text)
        elif files.is_element_table(self._text):
            self._message = omm.from_table(path, TableOptions(encoding=encoding))
        if self._message and self._message.kind == "TDM":
            raise InputError(f"{path}: a TDM holds measurements; truth= takes a TLE, OMM or OEM")

    @property
    def names(self) -> list[str]:
        if self._message is None:
            return names_in_tle(self._path, self._text)
        return [segment.word(key) for segment in self._message.segments for key in _NAME_KEYS]

    def truth(
        self, wanted: Wanted, near: np.datetime64, ut1_minus_utc_s: float | None = None
    ) -> Truth:
        """For a pass at the time `near`."""
        earth, message = orientation_at(near, ut1_minus_utc_s), self._message
        if message and message.kind == "OEM":
            ephemeris = read_oem(message, wanted)
            note = f"The truth is the ephemeris of {ephemeris.name} in {self._path.name}."
            notes = [note, earth.describe()] if ephemeris.is_inertial else [note]
            return Truth(ephemeris, earth, notes)
        if message:
            sets, notes = omm.read_omm(message, wanted), []
        else:
            sets, notes = read_tle(self._path, self._text, wanted)
        elements, note = _nearest(self._path, sets, near)
        return Truth(elements, earth, [note, *notes, earth.describe()])


def _nearest(path: Path, sets: list[ElementSet], near: np.datetime64) -> tuple[ElementSet, str]:
    elements = min(sets, key=lambda candidate: abs(candidate.epoch - near))
    satellite, age_days = elements.satellite, (near - elements.epoch) / np.timedelta64(1, "D")
    epoch = (
        f"{satellite.epochyr:02}{satellite.epochdays:012.8f}"
        f" ({elements.epoch.astype('datetime64[s]')} UTC),"
        f" {abs(age_days):,.2f} days {'before' if age_days > 0 else 'after'} the pass"
    )
    if abs(age_days) > _OLDEST_ELEMENTS_DAYS:
        raise InputError(
            f"{path}: the truth does not cover the pass: the nearest element set has epoch {epoch},"
            f" and the limit is {_OLDEST_ELEMENTS_DAYS} days"
        )
    among = f", the nearest of {len(sets)}" if len(sets) > 1 else ""
    return elements, (
        f"The truth is SGP4 on satellite {satellite.satnum}'s element set of epoch {epoch}{among}."
        " Its own error, often hundreds of metres, counts as the radar's."
    )
