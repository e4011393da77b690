from ._errors import ScenarioError
from ._metrics.table import METRICS
from ._recording import Recording, recorded_pass
from ._runs import Runs
from ._scenario import (
    Accuracy,
    ChannelErrors,
    Environment,
    Orbit,
    Radar,
    Scenario,
    Site,
    Target,
)
from ._simulation import record, replay, simulate
from ._storage import write_hdf5
from ._tracking.ekf import EKF
from ._tracking.model import TrackingModel
from ._tracking.protocol import Measurements, Track, Tracker
from ._tracking.reference import FilterPyEKF, FilterPyUKF
from ._truth.passes import Pass, find_pass

__all__ = [
    "EKF",
    "METRICS",
    "Accuracy",
    "ChannelErrors",
    "Environment",
    "FilterPyEKF",
    "FilterPyUKF",
    "Measurements",
    "Orbit",
    "Pass",
    "Radar",
    "Recording",
    "Runs",
    "Scenario",
    "ScenarioError",
    "Site",
    "Target",
    "Track",
    "Tracker",
    "TrackingModel",
    "find_pass",
    "record",
    "recorded_pass",
    "replay",
    "simulate",
    "write_hdf5",
]
