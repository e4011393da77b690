"""Tracking and orbit files. Tables of plots are read by `experiments.read_recording`.

Measurements: CCSDS TDM and B3. Orbits: TLE, OMM, OEM, SP3, ILRS CPF and Sentinel EOF. Any of them
may be compressed with gzip. The content says what a file is, and not its name.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
