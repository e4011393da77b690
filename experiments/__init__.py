"""Hydra entry points that join the simulator and the harness: `python -m experiments.run`.

The commands, their config keys and what __init__.pyi lists are the public API.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
