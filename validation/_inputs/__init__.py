"""From the files that users name to series that are ready to score."""

from validation._inputs.comparison import AlignedInputs
from validation._inputs.formats import open_files

__all__ = ["AlignedInputs", "open_files"]
