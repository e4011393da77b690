"""Judges an ensemble of simulated series against one observed series, after TR-1134.

    card = score(simulated, observed, time=t, alpha=0.05)  # name -> (run, time), name -> (time,)
    card.verdict.result, card.to_dict()

The public API is what __init__.pyi lists. Each name is imported when it is first used, so no
method pays for another's libraries. Whatever starts with an underscore may change.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
