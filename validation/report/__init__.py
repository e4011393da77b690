"""Reports: a `Page` says what a result has to say, and is shown as text or as one HTML file.

Every result of this project is `Reportable`. Subclass that to give your own the same look.
"""

from validation._estimate import readable
from validation.report import plotting
from validation.report._page import Block, Bullets, Page, Picture, Section, Table, Toned, tone_of
from validation.report._result import Reportable

__all__ = [
    "Block",
    "Bullets",
    "Page",
    "Picture",
    "Reportable",
    "Section",
    "Table",
    "Toned",
    "plotting",
    "readable",
    "tone_of",
]
