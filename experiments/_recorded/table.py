"""A table of plots: which column is which, and in what unit."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from experiments._recorded.files import MAX_MAGNITUDE
from experiments._recorded.readings import Readings
from experiments._recorded.reference import reference_states
from validation._errors import InputError
from validation._tables import Column, Table, TableOptions, Times, read_table
from validation._tables.date_parts import joined
from validation._tables.names import split_unit_suffix
from validation._tables.table import listed
from validation._tables.timeline import as_unix, single_precision_s

_SPELLINGS = {
    "range": ("range", "r", "rng", "slant_range"),
    "az": ("az", "azimuth", "azi", "azim", "bearing"),
    "el": ("el", "elevation", "elev"),
    "u": ("u",),
    "v": ("v",),
}
_UNITS = {"range": "m", "az": "deg", "el": "deg", "u": "sin", "v": "sin"}
_SIGMAS = ("sigma_{}", "{}_sigma", "std_{}", "{}_std", "sd_{}", "{}_sd")
_VARIANCES = ("var_{}", "{}_var", "variance_{}", "{}_variance")
_SINES, _ANGLES = ("u", "v"), ("az", "el")
_LARGEST = {_SINES: (1.5, 1.5), _ANGLES: (720, 180)}
_NOTABLE_S = 1e-4  # in which a low satellite moves 0.75 m


def read_plots(path: Path, options: TableOptions, with_truth: bool) -> Readings:
    """`with_truth` asks for the ref_* columns too."""
    table = read_table(path, options)
    sheet = _Sheet(table, needs_dates=not with_truth)
    ranges = table.require(*_SPELLINGS["range"])
    readings = Readings(path, sheet.epoch, sheet.time_s, sheet.values(ranges, "m", assume=True))
    ranges.refuse(ranges.numbers() <= 0, "is not above 0; leave a missed detection's cells empty")
    readings.boresight_deg = sheet.boresight("az"), sheet.boresight("el")
    # Azimuth and elevation mean the same on any array, so they are preferred.
    pair = next((pair for pair in (_ANGLES, _SINES) if any(map(sheet.channel, pair))), None)
    if pair:
        readings.angles, readings.sines = sheet.angles(pair), pair == _SINES
    readings.variance, readings.uv_variance = sheet.variances(has_angles=pair is not None)
    if snr := sheet.find("snr", "s/n", "signal_to_noise"):
        readings.snr_db = sheet.values(snr, "dB", assume=True)
    if rcs := sheet.find("rcs", "radar_cross_section"):
        readings.rcs_dbsm = sheet.values(rcs, "dBsm")  # no check could tell m² from dBsm
    if with_truth:
        positions = sheet.reference("", "m")
        if positions is None:
            raise InputError(
                f"{path}: no truth; add ref_x, ref_y and ref_z columns, or give truth=…"
            )
        velocities = sheet.reference("v", "m/s")
        readings.earth_fixed, notes = reference_states(path, sheet.time_s, positions, velocities)
        sheet.notes += notes
    if unused := [column.header for column in table.columns if column not in sheet.used]:
        sheet.notes.append(f"Columns not used: {listed(unused)}.")
    readings.notes = sheet.notes
    return readings


def _times(table: Table, column: Column, needs_dates: bool) -> Times:
    times = column.times()
    if unix := as_unix(times):
        return unix
    if needs_dates and times.epoch is None and (dates := table.find("date", "date_utc")):
        return joined({"date": dates, "second": column}).times()
    coarse_s = single_precision_s(times.seconds)
    if coarse_s < _NOTABLE_S or (times.seconds == times.seconds.round(3)).all():
        return times
    # Single precision has moved each time off the radar's beat.
    seconds = times.seconds - times.seconds.min()
    beats = np.zeros(len(seconds))
    steps = np.diff(np.sort(seconds))
    beats[np.argsort(seconds)[1:]] = np.cumsum(np.rint(steps / max(np.median(steps), coarse_s)))
    even = np.polyval(np.polyfit(beats, seconds, 1), beats) if beats.any() else seconds
    if abs(even - seconds).max() > coarse_s:
        note = f"The times were kept in single precision, and may be {coarse_s / 2:.2g} s off."
        return replace(times, notes=(f"{note} A low satellite moves 7.5 m in a millisecond.",))
    note = "The times were kept in single precision, and were put back on an even beat."
    return replace(times, seconds=even + times.seconds.min(), notes=(note,))


class _Sheet:
    """Gives a table's columns in order of time, and keeps note of what it had to assume."""

    def __init__(self, table: Table, needs_dates: bool) -> None:
        self.table, self.notes = table, list(table.notes)
        column = table.time_column()
        times = _times(table, column, needs_dates)
        self.notes += times.notes
        if times.unit == "year":
            raise InputError(f"{column.place}: a pass needs dates with times, or seconds")
        if not times.unit:
            self.notes.append(f"Column {column.header!r} names no unit, and was read as seconds.")
        self._order = np.argsort(times.seconds, kind="stable")
        self.epoch, self.time_s = times.epoch, times.seconds[self._order]
        headers = table.time_headers()
        self.used = {c for c in table.columns if c.header in headers or c.answers_to("date")}
        if (repeats := np.diff(self.time_s) == 0).any():
            first, second = table.lines[self._order[repeats.argmax() :][:2]]
            raise InputError(f"{table.path}, line {second}: repeats the time of line {first}")

    def find(self, *names: str) -> Column | None:
        """A column without a value counts as absent."""
        column = self.table.find(*names)
        return column if column and not np.isnan(column.numbers()).all() else None

    def channel(self, name: str, patterns: tuple[str, ...] = ("{}",)) -> Column | None:
        return self.find(*(form.format(word) for word in _SPELLINGS[name] for form in patterns))

    def values(self, column: Column, unit: str, assume: bool = False) -> np.ndarray:
        """`assume` lets a header without a unit stand for `unit`. Sines need none."""
        self.used.add(column)
        column.refuse(abs(column.measured()) > MAX_MAGNITUDE, "is too large")
        if assume and not (column.unit or split_unit_suffix(column.name)[1]):
            self.notes.append(f"Column {column.header!r} names no unit, and was read as {unit}.")
        default = unit if assume or unit.startswith("sin") else None
        return column.in_units(unit, default)[self._order]

    def angles(self, pair: tuple[str, str]) -> np.ndarray:
        columns = [self.table.require(*_SPELLINGS[name]) for name in pair]
        unit, assume = _UNITS[pair[0]], pair == _ANGLES
        angles = np.column_stack([self.values(column, unit, assume) for column in columns])
        in_file = angles[np.argsort(self._order)]
        blank = (in_file == 0).all(axis=1) & (pair == _ANGLES)
        columns[0].refuse(
            blank, "stands beside an elevation of 0, which is no direction; empty both"
        )
        # A few impossible values are marks. Many are a wrong unit, which the residuals name.
        for column, beyond in zip(columns, (abs(in_file) > _LARGEST[pair]).T, strict=True):
            column.refuse(beyond & (beyond.mean() < 0.5), "is no direction; leave its cell empty")
        return angles

    def variances(self, has_angles: bool) -> tuple[np.ndarray | None, bool]:
        """(time, 3), and whether the last two are of u and v."""
        found = {name: self._variance(name) for name in (_SPELLINGS if has_angles else ["range"])}
        given = {name: values for name, values in found.items() if values is not None}
        if not given:
            return None, True
        pair = _ANGLES if given.keys() & _ANGLES and not given.keys() >= {*_SINES} else _SINES
        for name in ("range", *pair) if has_angles else ():
            if name not in given:
                raise InputError(
                    f"{self.table.path}: no column 'sigma_{name}' or 'var_{name}';"
                    " give the accuracy of the range and of both angles, or of none"
                )
        blank = np.full(len(self.time_s), np.nan)
        return np.column_stack([given.get(n, blank) for n in ("range", *pair)]), pair == _SINES

    def _variance(self, name: str) -> np.ndarray | None:
        variance = self.channel(name, _VARIANCES)
        column = variance or self.channel(name, _SIGMAS)
        if column is None:
            return None
        column.refuse(column.numbers() <= 0, "is not above 0")
        unit = _UNITS[name]
        return self.values(column, f"{unit}^2") if variance else self.values(column, unit) ** 2

    def boresight(self, name: str) -> float | None:
        column = self.channel(name, ("boresight_{}",))
        if column is None:
            return None
        written = column.numbers()
        first = written[~np.isnan(written)][0]
        column.refuse(abs(written - first) > 0, "differs from the first; the array cannot turn")
        return float(np.nanmax(self.values(column, "deg", assume=True)))

    def reference(self, rate: str, unit: str) -> np.ndarray | None:
        """(time, 3) of the truth's position, or with `rate` "v" its velocity."""
        names = [[f"{word}_{rate}{axis}" for word in ("ref", "true", "truth")] for axis in "xyz"]
        if not any(self.find(*spellings) for spellings in names):
            return None
        columns = [self.table.require(*spellings) for spellings in names]
        for column in columns:
            column.refuse(np.isnan(column.numbers()), "is missing, but every row needs its truth")
        return np.column_stack([self.values(column, unit, assume=True) for column in columns])
