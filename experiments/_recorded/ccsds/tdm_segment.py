"""What one segment of a Tracking Data Message says about its ranges, angles and clock."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import erfa
import numpy as np

from experiments._recorded.ccsds.clocks import utc_times
from experiments._recorded.ccsds.message import Segment
from validation._errors import InputError

LIGHT_M_S = erfa.CMPS
MEASURED = ("RANGE", "ANGLE_1", "ANGLE_2")
_USED = (*MEASURED, "RCS", "PR_N0")
_DATA_KEYWORD = re.compile(
    "ANGLE_[12]|CARRIER_POWER|CLOCK_(BIAS|DRIFT)|DOPPLER_(COUNT|INSTANTANEOUS|INTEGRATED)|DOR|MAG"
    "|P[CR]_N0|PRESSURE|RANGE|RCS|(RECEIVE|TRANSMIT)_(FREQ|FREQ_RATE|PHASE_CT)(_[1-5])?"
    "|RHUMIDITY|STEC|TEMPERATURE|TROPO_(DRY|WET)|VLBI_DELAY"
)


class Series(NamedTuple):
    """One keyword's records."""

    tags: np.ndarray  # UTC
    values: np.ndarray
    places: list[str]


@dataclass(frozen=True)
class Link:
    """The signal's path between the station and the target."""

    station: str
    target: str
    legs: int
    lead: int
    """The signal is at the target this many one-way light times after its tag."""
    delay_s: float

    @classmethod
    def of(cls, segment: Segment) -> "Link":
        segment.choice("MODE", ("SEQUENTIAL",), default="SEQUENTIAL")
        given = segment.require("PATH")
        path = given.text.replace(" ", "").split(",")
        if len({*path}) != 2 or path not in (path[:2], [*path[:2], path[0]]):
            raise given.error("is relayed or bistatic; only paths like 1,2,1 and 2,1 are read")
        station, target = path[:2] if len(path) == 3 else sorted(path)
        if segment.choice("TIMETAG_REF", ("TRANSMIT", "RECEIVE"), default="RECEIVE") == "TRANSMIT":
            lead = int(path[0] == station)
        else:
            lead = -int(path[-1] == station)
        delays = [f"TRANSMIT_DELAY_{n}" for n in path[:-1]] + [
            f"RECEIVE_DELAY_{n}" for n in path[1:]
        ]
        names = (segment.require(f"PARTICIPANT_{n}").text for n in (station, target))
        return cls(next(names), next(names), len(path) - 1, lead, sum(map(segment.number, delays)))


def series_of(segment: Segment) -> dict[str, Series]:
    """Every keyword's records, with corrections added unless they were applied already."""
    rows: dict[str, list[tuple[int, float, str]]] = {}
    for index, record in enumerate(segment.records):
        for value in record.values:
            if not _DATA_KEYWORD.fullmatch(value.key):
                raise InputError(f"{value.place}: {value.key[:60]} is not a TDM data keyword")
            number = value.number("deg" if value.key.startswith("ANGLE") else None)
            rows.setdefault(value.key, []).append((index, number, value.place))
    tags = utc_times([record.epoch for record in segment.records], segment)
    series = {}
    for key, found in rows.items():
        indices, numbers, places = map(list, zip(*found, strict=True))
        series[key] = Series(tags[indices], np.add(numbers, _correction(segment, key)), places)
    return series


def _correction(segment: Segment, key: str) -> float:
    amount = segment.number(f"CORRECTION_{key}") if key in _USED else 0.0
    return amount if amount and segment.choice("CORRECTIONS_APPLIED", ("YES", "NO")) == "NO" else 0


def metres_per_unit(segment: Segment, link: Link) -> float:
    """One-way range for each unit of RANGE, taking kilometres as one-way already."""
    if segment.word("RANGE_UNITS") == "RU":
        raise segment.fields["RANGE_UNITS"].error("has no fixed length; give RANGE in km or s")
    in_km = segment.choice("RANGE_UNITS", ("KM", "S"), default="KM") == "KM"
    return 1e3 if in_km else LIGHT_M_S / link.legs


def one_way_range_m(
    segment: Segment, link: Link, values: np.ndarray, true_m: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """RANGE in metres, and notes. The truth settles only what the message leaves ambiguous."""
    scale, modulus = metres_per_unit(segment, link), segment.number("RANGE_MODULUS")
    delay_m = LIGHT_M_S * link.delay_s / link.legs
    wraps = modulus > 0 and values.max() <= modulus

    def resolved(scale: float) -> np.ndarray:
        range_m = values * scale - delay_m
        turns = np.rint((true_m - range_m) / (modulus * scale)).clip(min=0) if wraps else 0
        return range_m + turns * modulus * scale

    def miss_m(scale: float) -> float:
        return float(np.median(abs(resolved(scale) - true_m)))

    in_km, whole_path = segment.word("RANGE_UNITS") != "S", link.legs == 2
    # Stations differ on whether kilometres count both legs, and the standard leaves it to them.
    if in_km and whole_path:
        whole_path = miss_m(scale / 2) < min(miss_m(scale), 0.02 * np.median(true_m))
        scale /= 1 + whole_path
    kind = f"{'round-trip' if whole_path else 'one-way'} {'distance' if in_km else 'light time'}"
    notes = [f"RANGE was read as {kind}."]
    if (resolved(scale) != values * scale - delay_m).any():
        notes.append("Whole multiples of RANGE_MODULUS were added to RANGE, as the truth suggests.")
    if delay_m:
        notes.append(f"The transmit and receive delays, {delay_m:,.1f} m of range, were taken off.")
    return resolved(scale), notes
