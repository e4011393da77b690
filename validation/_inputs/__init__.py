"""From the files that users name to series that are ready to score."""

from validation._inputs.comparison import Comparison
from validation._inputs.formats import open_comparison
from validation._inputs.side import TABLE_1

__all__ = ["TABLE_1", "Comparison", "open_comparison"]
