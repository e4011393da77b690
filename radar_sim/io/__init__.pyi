from ._export import utc_texts, write_oem, write_tdm
from ._hdf5 import write_hdf5
from ._load import Archive, read_passes, read_recording
from ._logged_track import LoggedTrack, read_track
from ._options import Options
from ._orbits import Orbits, read_orbits
from ._readings import Readings
from ._text import format_of

__all__ = [
    "Archive",
    "LoggedTrack",
    "Options",
    "Orbits",
    "Readings",
    "format_of",
    "read_orbits",
    "read_passes",
    "read_recording",
    "read_track",
    "utc_texts",
    "write_hdf5",
    "write_oem",
    "write_tdm",
]
