"""Users' tables of lines, weights and pairwise judgements."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from validation._errors import InputError
from validation._weights import weights_in
from validation.tables import Column, TableOptions, read_table
from validation.tables._cells import Cells


def read_lines(path: Path, options: TableOptions) -> tuple[np.ndarray, list[float] | None]:
    """Each line's (low, high) frequencies, and the weights if the table has them."""
    table = read_table(path, options)
    low, high = table.require("low", "low_hz"), table.require("high", "high_hz")
    for column in low, high:
        if column.unit and column.unit.casefold() != "hz":
            raise InputError(f"{column.place}: give frequencies in Hz, not {column.unit!r}")
    low.refuse(~(low.numbers() >= 0), "is not a frequency")
    high.refuse(~(high.numbers() > low.numbers()), "is not above the line's low frequency")
    weights = table.find("weight")
    bands = np.column_stack([low.numbers(), high.numbers()])
    return bands, weights_in(weights) if weights else None


def read_judgements(path: Path, options: TableOptions) -> np.ndarray:
    """A square matrix under a header. A first column of names is optional."""
    table = read_table(path, options)
    columns = table.columns
    if not re.fullmatch(r"1([.,]0*)?", columns[0].text()[0].strip()):  # a matrix starts with 1
        columns = columns[1:]
    if len(columns) != len(table):
        raise InputError(
            f"{path}: an AHP matrix is square and starts with 1, under a header that names the"
            f" lines, but this has {len(table)} rows of {len(columns)}"
        )
    return np.column_stack([_ratios(column) for column in columns])


def _ratios(column: Column) -> np.ndarray:
    """Numbers, which may be written as fractions."""
    parts = [cell.partition("/") for cell in column.text()]
    above = replace(column, cells=Cells().extend(top.strip() for top, _, _ in parts)).numbers()
    bottoms = (bottom.strip() if slash else "1" for _, slash, bottom in parts)
    below = replace(column, cells=Cells().extend(bottoms)).numbers()
    column.refuse(~((above > 0) & (below > 0)), "is not a positive number or fraction")
    return above / below
