"""The one reader for tables as people save them, and the one writer."""

from validation._tables.column import Column
from validation._tables.formulas import write_csv
from validation._tables.options import TableOptions, add_table_arguments, table_options
from validation._tables.reader import read_table
from validation._tables.table import Table
from validation._tables.text import read_text
from validation._tables.timeline import Times

__all__ = [
    "Column",
    "Table",
    "TableOptions",
    "Times",
    "add_table_arguments",
    "read_table",
    "read_text",
    "table_options",
    "write_csv",
]
