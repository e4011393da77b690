"""Joins the simulator and the harness. Each command is a thin layer over a function here.

    card = Experiment(scenario, read_recording("pass.csv", scenario), n_mc=199).score()

The commands, their config keys and what __init__.pyi lists are the public API.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
