"""The orbit that `truth=` names."""

from pathlib import Path
from typing import Protocol

import numpy as np

from experiments._recorded import files
from experiments._recorded.ccsds import omm
from experiments._recorded.ccsds.oem import read_oem
from experiments._recorded.ccsds.syntax import parse_message
from experiments._recorded.satellites import Wanted
from experiments._recorded.tle import read_tle
from radar_sim._truth.elements import ElementSet
from validation._errors import InputError
from validation._tables import TableOptions

_OLDEST_ELEMENTS_DAYS = 30


class Trajectory(Protocol):
    def earth_fixed(
        self, epoch: np.datetime64, time_s: np.ndarray, ut1_minus_utc_s: float
    ) -> np.ndarray: ...


def read_truth(
    path: Path, wanted: Wanted, near: np.datetime64, encoding: str | None = None
) -> tuple[Trajectory, list[str]]:
    """The target's orbit for a pass at the time `near`, and notes."""
    text = files.text_of(path, encoding)
    if files.is_ccsds(text):
        message = parse_message(path, text)
    elif files.is_json(text):
        message = omm.from_json(path, text)
    elif files.is_element_table(text):
        message = omm.from_table(path, TableOptions(encoding=encoding))
    else:
        sets, notes = read_tle(path, text, wanted)
        elements, note = _nearest(path, sets, near)
        return elements, [note, *notes]
    if message.kind == "TDM":
        raise InputError(f"{path}: a TDM holds measurements; truth= takes a TLE, OMM or OEM")
    if message.kind == "OMM":
        elements, note = _nearest(path, omm.read_omm(message, wanted), near)
        return elements, [note]
    ephemeris = read_oem(message, wanted)
    return ephemeris, [f"The truth is the ephemeris of {ephemeris.name} in {path.name}."]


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
