"""A phased-array radar tracking a satellite, with the 26 validation metrics of TR-1134.

    runs = simulate(Scenario(), n_runs=10, seed=0)
    runs.time, runs.metrics["NEES"]  # (time,), (run, time)

The public API is what __init__.pyi lists. Whatever starts with an underscore may change.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
