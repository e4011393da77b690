"""A spreadsheet's row of totals, which is no trial."""

from dataclasses import replace
from itertools import compress

import numpy as np

from validation.tables import Column, Table
from validation.tables._cells import Cells

_SUMMARIES = ("total", "totals", "grand total", "subtotal", "sum", "mean", "average")


def without_totals(table: Table, source: Column) -> Table:
    """Such a row says so in place of its source, or has no source and says so first."""
    pairs = zip(source.cells, table.columns[0].cells, strict=True)
    labels = (label or first for label, first in pairs)
    kept = np.array([label.strip(" :").casefold() not in _SUMMARIES for label in labels])
    if kept.all() or not kept.any():
        return table
    origin = replace(source.source, lines=table.lines[kept])
    columns = [
        replace(column, cells=Cells().extend(compress(column.cells, kept)), source=origin)
        for column in table.columns
    ]
    notes = [f"The row of totals in line {line} was left out." for line in table.lines[~kept]]
    return Table(table.path, columns, origin.lines, table.notes + notes)
