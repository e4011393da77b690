"""What goes into a tracker and what must come out."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._errors import USER_FAULTS, ScenarioError, located
from radar_sim.models import TrackingModel


@dataclass(frozen=True, eq=False)
class Measurements:
    """A few runs of one pass. A missed detection is NaN."""

    time: Array
    """(time,) in seconds."""
    z: Array
    """(run, time, channel): for a phased array, range in m, u and v."""
    variance: Array
    """(run, time, channel): the diagonal of R."""
    model: TrackingModel
    """The motion and measurement models in this radar's frame."""


@dataclass(frozen=True, eq=False)
class Track:
    """Updated estimates in the radar's frame, in m and m/s. NaN where there is none."""

    state: Array
    """(run, time, 6): position and Earth-relative velocity."""
    covariance: Array
    """(run, time, 6, 6)."""
    nis: Array
    """(run, time): the normalised innovation squared."""

    @classmethod
    def empty(cls, measurements: Measurements) -> "Track":
        """A track of the right shape that is all NaN, to be filled in."""
        return cls(*(np.full(shape, np.nan) for shape in _shapes(measurements).values()))


@runtime_checkable
class Tracker(Protocol):
    """Any object with this method is a tracker."""

    def track(self, measurements: Measurements) -> Track:
        """Track each run on its own. A filter that diverges returns what it has, or NaN."""


def _shapes(measurements: Measurements) -> dict[str, tuple[int, ...]]:
    runs_and_times = measurements.z.shape[:2]
    return {
        "state": (*runs_and_times, 6),
        "covariance": (*runs_and_times, 6, 6),
        "nis": runs_and_times,
    }


def checked_track(tracker: Tracker, measurements: Measurements) -> Track:
    """Run a tracker, and refuse output that the metrics cannot be formed from."""
    method = f"{type(tracker).__name__}.track"
    try:
        track = tracker.track(measurements)
    except ScenarioError:
        raise
    except USER_FAULTS as error:
        raise ScenarioError(f"{method} raised {located(error)}") from error
    if not isinstance(track, Track):
        raise ScenarioError(f"{method} must return a radar_sim.Track, not {type(track).__name__}")
    for name, shape in _shapes(measurements).items():
        array = getattr(track, name)
        if not isinstance(array, np.ndarray) or array.dtype.kind not in "fiu":
            raise ScenarioError(f"{method} must return {name} as a NumPy array of real numbers")
        if array.shape != shape:
            raise ScenarioError(
                f"{method} returned {name} of shape {array.shape}; it must be {shape},"
                " with run and time first"
            )
    return track
