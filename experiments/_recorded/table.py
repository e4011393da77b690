"""A table of plots: which column is which, and in what unit."""

from pathlib import Path
from typing import Literal

import numpy as np

from radar_sim.io import Readings
from validation import InputError
from validation.tables import Column, Table, TableOptions, read_table

_SPELLINGS = {
    "range": ("range", "r", "rng", "slant_range"),
    "az": ("az", "azimuth", "azi", "azim", "bearing"),
    "el": ("el", "elevation", "elev"),
    "u": ("u",),
    "v": ("v",),
    "rate": ("range_rate", "rdot", "range_dot", "doppler"),
}
_UNITS = {"range": "m", "az": "deg", "el": "deg", "u": "sin", "v": "sin", "rate": "m/s"}
_SIGMAS = ("sigma_{}", "{}_sigma", "std_{}", "{}_std", "sd_{}", "{}_sd")
_VARIANCES = ("var_{}", "{}_var", "variance_{}", "{}_variance")
_SINES, _ANGLES = ("u", "v"), ("az", "el")
_LARGEST = {_SINES: (1.5, 1.5), _ANGLES: (720, 180)}
_MAX_MAGNITUDE = 1e60  # beyond any measurement, and safe to square
_SENSORS = ("sensor", "sensor_id", "site", "station", "radar")
_SATELLITES = ("satellite", "sat", "norad", "norad_id", "norad_cat_id", "object")


def read_plots(
    path: Path, options: TableOptions, with_truth: bool, with_rate: bool
) -> list[Readings]:
    """One for each sensor and satellite. `with_truth` takes the ref_* columns, if there are any."""
    table = read_table(path, options)
    sheet = Sheet(table, needs_dates=not with_truth or not table.find("ref_x", "true_x", "truth_x"))
    ranges = table.require(*_SPELLINGS["range"])
    readings = Readings(path, sheet.epoch, sheet.time_s, sheet.values(ranges, "m", assume=True))
    ranges.refuse(ranges.numbers() <= 0, "is not above 0; leave a missed detection's cells empty")
    readings.boresight_deg = sheet.boresight("az"), sheet.boresight("el")
    # Azimuth and elevation mean the same on any array, so they are preferred.
    pair = next((pair for pair in (_ANGLES, _SINES) if any(map(sheet.channel, pair))), None)
    if pair:
        readings.angles, readings.sines = sheet.angles(pair), pair == _SINES
    readings.variance, readings.variance_axes = sheet.variances(has_angles=pair is not None)
    if with_rate and (rate := sheet.channel("rate")):
        readings.rate_m_s, readings.rate_variance = (
            sheet.values(rate, "m/s", assume=True),
            sheet.variance("rate"),
        )
    if snr := sheet.find("snr", "s/n", "signal_to_noise"):
        readings.snr_db = sheet.values(snr, "dB", assume=True)
    if rcs := sheet.find("rcs", "radar_cross_section"):
        readings.rcs_dbsm = sheet.values(rcs, "dBsm")  # no check could tell m² from dBsm
    if with_truth and (positions := sheet.reference("", "m")) is not None:
        velocities = sheet.reference("v", "m/s")
        readings.earth_fixed = (
            positions if velocities is None else np.hstack([positions, velocities])
        )
    owners = list(zip(sheet.labels(_SENSORS), sheet.labels(_SATELLITES), strict=True))
    if unused := [repr(column.header[:60]) for column in table.columns if column not in sheet.used]:
        sheet.notes.append(f"Columns not used: {', '.join(unused[:40])}.")
    readings.notes = sheet.notes
    groups: dict[tuple[str, str], list[int]] = {}
    for row, owner in enumerate(owners):
        groups.setdefault(owner, []).append(row)
    found = []
    for owner, rows in groups.items():
        sheet.refuse_repeats(np.array(rows))
        found.append(readings.rows(np.array(rows)))
        found[-1].sensor, found[-1].satellite = owner
    return found


class Sheet:
    """Gives a table's columns in order of time, and keeps note of what it had to assume."""

    def __init__(self, table: Table, needs_dates: bool) -> None:
        self.table, self.notes = table, list(table.notes)
        column = table.time_column()
        times = table.fine_times(needs_dates)
        self.notes += times.notes
        if times.unit == "year":
            raise InputError(f"{column.place}: a pass needs dates with times, or seconds")
        if not times.unit:
            self.notes.append(f"Column {column.header!r} names no unit, and was read as seconds.")
        self._order = np.argsort(times.seconds, kind="stable")
        self.epoch, self.time_s = times.epoch, times.seconds[self._order]
        headers = table.time_headers()
        self.used = {c for c in table.columns if c.header in headers or c.answers_to("date")}

    def ordered(self, values: np.ndarray) -> np.ndarray:
        return values[self._order]

    def refuse_repeats(self, rows: np.ndarray) -> None:
        if (repeats := np.diff(self.time_s[rows]) == 0).any():
            first, second = self.table.lines[self._order[rows][repeats.argmax() :][:2]]
            raise InputError(f"{self.table.path}, line {second}: repeats the time of line {first}")

    def labels(self, names: tuple[str, ...]) -> list[str]:
        """Each row's text in the first of these columns that there is. A blank is as above it."""
        column = next(filter(None, map(self.table.find, names)), None)
        if column is None:
            return [""] * len(self.table)
        self.used.add(column)
        texts = [text.strip() for text in column.text()]
        for row in range(1, len(texts)):
            texts[row] = texts[row] or texts[row - 1]
        return np.array(texts)[self._order].tolist()

    def find(self, *names: str) -> Column | None:
        """A column without a value counts as absent."""
        column = self.table.find(*names)
        return column if column and not np.isnan(column.numbers()).all() else None

    def channel(self, name: str, patterns: tuple[str, ...] = ("{}",)) -> Column | None:
        return self.find(*(form.format(word) for word in _SPELLINGS[name] for form in patterns))

    def values(self, column: Column, unit: str, assume: bool = False) -> np.ndarray:
        """`assume` lets a header without a unit stand for `unit`. Sines need none."""
        self.used.add(column)
        column.refuse(abs(column.measured()) > _MAX_MAGNITUDE, "is too large")
        if assume and not column.names_a_unit:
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

    def variances(self, has_angles: bool) -> tuple[np.ndarray | None, Literal["uv", "azel"]]:
        """(time, 3), and the axes of the last two."""
        found = {
            name: self.variance(name)
            for name in (("range", *_ANGLES, *_SINES) if has_angles else ["range"])
        }
        given = {name: values for name, values in found.items() if values is not None}
        if not given:
            return None, "uv"
        pair = _ANGLES if given.keys() & _ANGLES and not given.keys() >= {*_SINES} else _SINES
        for name in ("range", *pair) if has_angles else ():
            if name not in given:
                raise InputError(
                    f"{self.table.path}: no column 'sigma_{name}' or 'var_{name}';"
                    " give the accuracy of the range and of both angles, or of none"
                )
        blank = np.full(len(self.time_s), np.nan)
        return np.column_stack(
            [given.get(n, blank) for n in ("range", *pair)]
        ), "uv" if pair == _SINES else "azel"

    def variance(self, name: str) -> np.ndarray | None:
        variance = self.channel(name, _VARIANCES)
        column = variance or self.channel(name, _SIGMAS)
        if column is None:
            return None
        column.refuse(column.numbers() <= 0, "is not above 0")
        unit = _UNITS[name]
        squared = "m^2/s^2" if unit == "m/s" else f"{unit}^2"
        return self.values(column, squared) if variance else self.values(column, unit) ** 2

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
