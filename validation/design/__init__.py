"""Designed experiments on any simulation, after chapters 3 and 4 of the IDA handbook.

Say where to run it with `layout`, and give the table of results to `analyse`. They need the extra
"stats". Inside, all works on points of the unit cube, to which a `Factor` gives their meaning.
"""

from validation.design._analysis import Analysis, analyse
from validation.design._designs import recommend
from validation.design._factors import Factor
from validation.design._layout import Layout, layout, next_tests

__all__ = ["Analysis", "Factor", "Layout", "analyse", "layout", "next_tests", "recommend"]
