"""Designed experiments on any simulation, after chapters 3 and 4 of the IDA handbook.

Designs and emulators work on points of the unit cube. A `Factor` gives a coordinate its meaning.
"""
