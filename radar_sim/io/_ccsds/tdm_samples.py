"""Joins a Tracking Data Message's records, each with its own time, into samples."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim.io._ccsds.tdm_segment import ANGLES, RATE
from radar_sim.io._clocks import duration, seconds_after, to_tai, to_utc
from radar_sim.io._readings import Readings

_ONE_ECHO_S = 2e-3  # less than a low satellite's light time
_ROUNDING_S = 2e-5
_LARGEST_S = 1e8
_LIMITS = {"RANGE": (0, np.inf), "ANGLE_1": (-360, 720), "ANGLE_2": (-90, 180), "RCS": (0, np.inf)}


class Timed(NamedTuple):
    """One keyword's records, at the seconds when the signal was at the target."""

    time_s: np.ndarray
    values: np.ndarray
    places: list[str]


def joined(
    path: Path, origin: np.datetime64, records: dict[str, list[Timed]], missed_s: np.ndarray
) -> Readings:
    """The times count from `origin`, in UTC. Ranges and angles far apart are samples apart."""
    series = {key: _in_order(key, parts) for key, parts in records.items()}
    time_s, notes = np.union1d(series["RANGE"].time_s, missed_s), []
    reach_s = min(_ONE_ECHO_S, np.diff(time_s).min(initial=np.inf) / 4)
    if "ANGLE_1" in series:
        own_s = series["ANGLE_1"].time_s
        time_s = np.union1d(time_s, own_s[_nearest(time_s, own_s)[1] > reach_s])
    columns, apart_s = {}, 0.0
    for key, (own_s, values, places) in series.items():
        rows, gap_s = _nearest(time_s, own_s)
        near = gap_s <= reach_s
        if len(twice := np.flatnonzero(near[1:] & near[:-1] & (np.diff(rows) == 0))):
            raise ScenarioError(f"{places[twice[0] + 1]}: {key} is repeated at this time")
        if not near.all():
            notes.append(f"{np.sum(~near)} records of {key} are at no sample's time, and unused.")
        columns[key] = np.full(len(time_s), np.nan)
        columns[key][rows[near]] = values[near]
        apart_s = max(apart_s, gap_s[near].max(initial=0))
    if apart_s > _ROUNDING_S:
        notes.append(
            f"Records up to {1e3 * apart_s:.2g} ms from a range were taken to be of the same echo."
            f" In that time a low satellite moves {7500 * apart_s:.2g} m."
        )
    times = to_tai(np.array([origin])) + duration(time_s.round(6))
    epoch = to_utc(times[:1])[0]
    readings = Readings(path, epoch, seconds_after(epoch, times), columns["RANGE"], notes=notes)
    if columns.keys() >= {*ANGLES}:
        readings.angles = np.column_stack([columns[key] for key in ANGLES])
    elif lone := columns.keys() & ANGLES:
        notes.append(f"{lone.pop()} comes without the other angle, and is unused.")
    if "RCS" in columns:
        readings.rcs_dbsm = 10 * np.log10(columns["RCS"])
    if RATE in columns:
        readings.rate_m_s = 1e3 * columns[RATE]
    readings.snr_db = columns.get("PR_N0")
    return readings


def _in_order(key: str, parts: list[Timed]) -> Timed:
    time_s, values, places = map(np.concatenate, zip(*parts, strict=True))
    low, high = _LIMITS.get(key, (-np.inf, np.inf))
    if (bad := (values <= low) | (values > high) | ~(np.abs(time_s) < _LARGEST_S)).any():
        raise ScenarioError(
            f"{places[bad.argmax()]}: this {key} is not possible; if it marks a missed detection,"
            " leave the record out"
        )
    order = np.argsort(time_s, kind="stable")
    return Timed(time_s[order], values[order], places[order].tolist())


def _nearest(grid_s: np.ndarray, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows = np.searchsorted((grid_s[1:] + grid_s[:-1]) / 2, time_s)
    return rows, np.abs(grid_s[rows] - time_s)
