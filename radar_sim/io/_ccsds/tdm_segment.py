"""The records of one segment of a Tracking Data Message, and what its RANGE stands for."""

import re
from typing import NamedTuple

import erfa
import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim.io._ccsds.message import Segment
from radar_sim.io._ccsds.tdm_link import Link
from radar_sim.io._ccsds.times import tai_times

LIGHT_M_S = erfa.CMPS
ANGLES = ("ANGLE_1", "ANGLE_2")
RATE = "DOPPLER_INSTANTANEOUS"
MEASURED = ("RANGE", *ANGLES, "RCS", "PR_N0")
_DATA_KEYWORD = re.compile(
    "ANGLE_[12]|CARRIER_POWER|CLOCK_(BIAS|DRIFT)|DOPPLER_(COUNT|INSTANTANEOUS|INTEGRATED)|DOR|MAG"
    "|P[CR]_N0|PRESSURE|RANGE|RCS|(RECEIVE|TRANSMIT)_(FREQ|FREQ_RATE|PHASE_CT)(_[1-5])?"
    "|RHUMIDITY|STEC|TEMPERATURE|TROPO_(DRY|WET)|VLBI_DELAY"
)
_METADATA_KEYWORD = re.compile(
    "TRACK_ID|DATA_(TYPES|QUALITY)|TIME_SYSTEM|(START|STOP)_TIME|MODE|PATH(_[12])?|TIMETAG_REF"
    "|(PARTICIPANT|EPHEMERIS_NAME|(TRANSMIT|RECEIVE)_DELAY)_[1-5]|(TRANSMIT|RECEIVE)_BAND"
    "|TURNAROUND_(NUMERATOR|DENOMINATOR)|INTEGRATION_(INTERVAL|REF)|FREQ_OFFSET|ANGLE_TYPE"
    "|RANGE_(MODE|MODULUS|UNITS)|REFERENCE_FRAME|INTERPOLATION(_DEGREE)?|CORRECTIONS_APPLIED"
    "|DOPPLER_COUNT_(BIAS|SCALE|ROLLOVER)|CORRECTION_(ANGLE_[12]|DOPPLER|MAG|RANGE|RCS|RECEIVE"
    "|TRANSMIT|ABERRATION_(YEARLY|DIURNAL))"
)
_MAY_MATTER = re.compile("CORRECT|DELAY|BIAS|OFFSET|UNIT|MODUL|TIMETAG")
_UNITS = {
    **dict.fromkeys(ANGLES, "deg"),
    **dict.fromkeys(("TROPO_DRY", "TROPO_WET"), "m"),
    "RCS": "m**2",
    RATE: "km/s",
    "CLOCK_BIAS": "s",
    "CLOCK_DRIFT": "s/s",
}
_CLEAR_MISS = 0.02  # of the range


class KeywordRecords(NamedTuple):
    """One keyword's records."""

    tags: np.ndarray  # TAI
    values: np.ndarray
    places: list[str]

    def within(self, first: np.datetime64, last: np.datetime64) -> "KeywordRecords":
        rows = np.flatnonzero((self.tags >= first) & (self.tags <= last))
        return KeywordRecords(self.tags[rows], self.values[rows], [self.places[i] for i in rows])


def series_of(segment: Segment) -> dict[str, KeywordRecords]:
    """Every keyword's records, as written."""
    rows: dict[str, list[tuple[int, float, str]]] = {}
    for index, record in enumerate(segment.records):
        for value in record.values:
            if not _DATA_KEYWORD.fullmatch(value.key):
                raise ScenarioError(f"{value.place}: {value.key[:60]} is not a TDM data keyword")
            number = value.number(_unit_of(segment, value.key))
            rows.setdefault(value.key, []).append((index, number, value.place))
    tags = tai_times([record.epoch for record in segment.records], segment)
    series = {}
    for key, found in rows.items():
        indices, numbers, places = map(list, zip(*found, strict=True))
        series[key] = KeywordRecords(tags[indices], np.array(numbers), places)
    return series


def metadata_notes(segment: Segment) -> list[str]:
    """Refuses a keyword that is not the standard's, if it sounds as if it changed the data."""
    unknown = [key for key in segment.fields if not _METADATA_KEYWORD.fullmatch(key)]
    if harmful := next(filter(_MAY_MATTER.search, unknown), None):
        raise segment.fields[harmful].error("is not a TDM keyword, so it cannot be applied")
    notes = [f"Not known in a TDM, and not used: {', '.join(unknown)}."] if unknown else []
    if segment.word("DATA_QUALITY") == "DEGRADED":
        notes.append("The station marks some of this data as degraded. It was scored all the same.")
    return notes


def correction(segment: Segment, key: str) -> float:
    """What is still to be added to that keyword's values."""
    amount = segment.number(
        f"CORRECTION_{key.removesuffix('_INSTANTANEOUS')}", _unit_of(segment, key)
    )
    return amount if amount and segment.choice("CORRECTIONS_APPLIED", ("YES", "NO")) == "NO" else 0


def metres_per_unit(segment: Segment, link: Link) -> float:
    """One-way range for each unit of RANGE, by custom: km are one-way, and s the whole path."""
    if segment.word("RANGE_UNITS") == "RU":
        raise segment.fields["RANGE_UNITS"].error("has no fixed length; give RANGE in km or s")
    in_km = segment.choice("RANGE_UNITS", ("KM", "S"), default="KM") == "KM"
    return 1e3 if in_km else LIGHT_M_S / link.legs


def wraps(segment: Segment, ranges: np.ndarray) -> bool:
    modulus = segment.number("RANGE_MODULUS", _unit_of(segment, "RANGE"))
    return bool(
        modulus > 0 and np.median(ranges) <= modulus + abs(segment.number("CORRECTION_RANGE"))
    )


def one_way_range_m(
    segment: Segment, link: Link, values: np.ndarray, true_m: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """RANGE in metres, and notes. The truth settles only what the message leaves ambiguous."""
    scale = metres_per_unit(segment, link)
    modulus = segment.number("RANGE_MODULUS", _unit_of(segment, "RANGE"))
    delay_m = LIGHT_M_S * link.delay_s / link.legs
    corrected = values + correction(segment, "RANGE")

    def resolved(scale: float) -> np.ndarray:
        range_m = corrected * scale - delay_m
        turns = np.rint((true_m - range_m) / (modulus * scale)) if wraps(segment, values) else 0
        return range_m + turns * modulus * scale

    def miss_m(scale: float) -> float:
        return float(np.median(abs(resolved(scale) - true_m)))

    in_km = segment.word("RANGE_UNITS") != "S"
    whole_path = link.legs == 2 and not in_km
    # Stations differ on whether RANGE counts both legs, and the standard leaves it to them.
    other = scale / 2 if in_km else scale * 2
    if link.legs == 2 and miss_m(other) < min(miss_m(scale), _CLEAR_MISS * np.median(true_m)):
        scale, whole_path = other, not whole_path
    kind = f"{'round-trip' if whole_path else 'one-way'} {'distance' if in_km else 'light time'}"
    notes = [f"RANGE was read as {kind}."]
    if (resolved(scale) != corrected * scale - delay_m).any():
        notes.append("Whole multiples of RANGE_MODULUS were added to RANGE, as the truth suggests.")
    if delay_m:
        notes.append(f"The transmit and receive delays, {delay_m:,.1f} m of range, were taken off.")
    return resolved(scale), notes


def _unit_of(segment: Segment, key: str) -> str | None:
    return segment.word("RANGE_UNITS", "km") if key == "RANGE" else _UNITS.get(key)
