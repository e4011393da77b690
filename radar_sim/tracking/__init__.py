"""Trackers: `Filter` to write one that is compiled, the built-in ones, and the protocol."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
