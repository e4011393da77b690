"""Tables whose columns come typed: Parquet files and pandas frames."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from validation._errors import InputError, one_line
from validation._extras import optional
from validation.tables._cells import Cells
from validation.tables._column import Column, TableFile
from validation.tables._limits import MAX_CELLS, check_limit
from validation.tables._names import split_bracketed_unit
from validation.tables._options import TableOptions
from validation.tables._table import Table


def parquet_table(path: Path, options: TableOptions) -> Table:
    parquet = optional("pyarrow.parquet", "formats")
    try:
        with parquet.ParquetFile(path) as file:
            shape = file.metadata
            check_limit(path, shape.num_rows * shape.num_columns, MAX_CELLS, "cells")
            frame = file.read().to_pandas()
    except InputError:
        raise
    except Exception as error:  # pyarrow reports damage with many classes of error
        raise InputError(f"{path}: damaged or truncated Parquet file ({one_line(error)})") from None
    return frame_table(path, frame, options)


def frame_table(path: Path, frame: Any, options: TableOptions) -> Table:
    """An index counts as a column if it has a name, or holds times."""
    columns = {}
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is not None or values.dtype.kind in "Mm":
            columns[str(name or "time")] = values
    columns |= {str(name): values for name, values in frame.items()}
    if not len(frame) or not columns:
        raise InputError(f"{path}: the table is empty")
    texts = {}
    for header, values in columns.items():
        if values.dtype.kind == "m":
            header, values = f"{header} (s)", values / np.timedelta64(1, "s")
        texts[header] = map(_text, np.asarray(values), np.asarray(values.isna()))
    return table_of(path, texts, len(frame), options)


def table_of(
    path: Path, texts: Mapping[str, Iterable[str]], n_rows: int, options: TableOptions
) -> Table:
    """Its lines count as if a header stood above the rows."""
    source = TableFile(path, 1, np.arange(n_rows) + 2, ".", options.date_order, options.missing)
    columns = [
        Column(header, *split_bracketed_unit(header), Cells().extend(cells), source)
        for header, cells in texts.items()
    ]
    return Table(path, columns, source.lines, [])


def _text(value: Any, is_missing: bool) -> str:
    return "" if is_missing else str(value).replace("\0", "")
