"""The one reader for tables as people save them, and the one writer."""

from validation.tables._column import Column
from validation.tables._formulas import write_csv
from validation.tables._options import TableOptions
from validation.tables._reader import read_table
from validation.tables._table import Table
from validation.tables._text import read_text
from validation.tables._timeline import Times

__all__ = ["Column", "Table", "TableOptions", "Times", "read_table", "read_text", "write_csv"]
