"""A tracker's log in a table: Earth-fixed states, and their covariances."""

from __future__ import annotations

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np

from experiments._recorded.table import Sheet
from radar_sim import io
from validation import InputError
from validation.tables import Column, TableOptions, read_table

_AXES = ("x", "y", "z", "vx", "vy", "vz")
_CCSDS_AXES = ("x", "y", "z", "x_dot", "y_dot", "z_dot")
_PRODUCT_UNITS = ("m^2", "m^2/s", "m^2/s^2")


def read_track(path: Path, options: TableOptions) -> io.LoggedTrack:
    if io.format_of(path, options.encoding):
        return io.read_track(path)
    table = read_table(path, replace(options, sheet=None, shared=frozenset(options.columns)))
    sheet = Sheet(table, needs_dates=True)
    sheet.refuse_repeats(np.arange(len(table)))
    columns = [table.require(ours, theirs) for ours, theirs in zip(_AXES, _CCSDS_AXES, strict=True)]
    state = np.column_stack(
        [sheet.values(c, "m" if i < 3 else "m/s", assume=True) for i, c in enumerate(columns)]
    )
    # Where only the states name their unit, the covariance is in the same.
    metres = (
        float(np.nanmax(np.abs(state[:, 0])) / (np.nanmax(np.abs(columns[0].numbers())) or 1))
        or 1.0
    )
    covariance = np.empty((len(table), 6, 6))
    for i, j in itertools.combinations_with_replacement(range(6), 2):
        column, unit = _product(sheet, i, j), _PRODUCT_UNITS[i // 3 + j // 3]
        scale = 1.0 if column.names_a_unit else metres**2
        covariance[:, i, j] = covariance[:, j, i] = scale * sheet.values(column, unit, assume=True)
    kept, nis = np.isfinite(state).all(axis=1), sheet.find("nis")
    if not kept.any():
        raise InputError(f"{path}: no row has a whole state")
    nis_values = None if nis is None else sheet.ordered(nis.measured())[kept]
    return io.LoggedTrack(
        path, sheet.epoch, sheet.time_s[kept], state[kept], covariance[kept], nis_values
    )


def _product(sheet: Sheet, i: int, j: int) -> Column:
    """Such as cov_x_vx, P14 or CX_DOT_X, either way round."""
    names = [
        name
        for a, b in ((i, j), (j, i))
        for name in (
            f"cov_{_AXES[a]}_{_AXES[b]}",
            f"p{a + 1}{b + 1}",
            f"c{_CCSDS_AXES[a]}_{_CCSDS_AXES[b]}",
        )
    ]
    return next(filter(None, map(sheet.table.find, names)), None) or sheet.table.require(names[0])
