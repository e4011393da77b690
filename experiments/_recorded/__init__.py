"""Real passes from any file: tables are read here, and the other formats by `radar_sim.io`."""

from experiments._recorded.read import read_passes, read_recording, read_sites

__all__ = ["read_passes", "read_recording", "read_sites"]
