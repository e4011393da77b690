"""The covariances of an Orbit Ephemeris Message."""

import itertools
from collections.abc import Iterator

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim.io._ccsds.message import Segment, Value
from radar_sim.io._ccsds.oem import frame_of
from radar_sim.io._ccsds.times import tai_times

_AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_KEYS = [f"C{row}_{column}" for i, row in enumerate(_AXES) for column in _AXES[: i + 1]]
_ALONG_THE_ORBIT = ("RTN", "RSW", "RIC", "QSW")


def covariances_of(
    segment: Segment, usual_frame: str
) -> Iterator[tuple[np.datetime64, str, np.ndarray]]:
    """Each one's time in TAI, its frame, and its (6, 6) in m and m/s."""
    values = segment.covariance
    starts = [index for index, value in enumerate(values) if value.key == "EPOCH"]
    for start, end in itertools.pairwise([*starts, len(values)]):
        epoch, *rest = values[start:end]
        named, frame = {value.key: value for value in rest}, usual_frame
        if given := named.get("COV_REF_FRAME"):
            is_local = given.text.upper() in _ALONG_THE_ORBIT
            frame = (
                "RTN" if is_local else frame_of(Segment(given.place, fields={"REF_FRAME": given}))
            )
        numbers = [named[key].number() for key in _KEYS if key in named]  # in XML
        for line in (value for value in rest if not value.key):  # in KVN
            numbers += [
                Value(line.place, "the covariance", word).number() for word in line.text.split()
            ]
        if len(numbers) != len(_KEYS):
            raise ScenarioError(
                f"{epoch.place}: this covariance has {len(numbers)} numbers, not 21"
            )
        lower = np.zeros((6, 6))
        lower[np.tril_indices(6)] = 1e6 * np.array(numbers)
        yield tai_times([epoch], segment)[0], frame, lower + np.tril(lower, -1).T
