from . import fitting, io, models, parameters, tracking
from ._bound import cramer_rao_bound
from ._errors import ScenarioError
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
from ._table_1 import METRICS
from ._truth.passes import Pass, find_pass
from .io._hdf5 import write_hdf5
from .models import TrackingModel
from .tracking import EKF, Filter, FilterPyEKF, FilterPyUKF, Measurements, Track, Tracker

__all__ = [
    "EKF",
    "METRICS",
    "Accuracy",
    "ChannelErrors",
    "Environment",
    "Filter",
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
    "cramer_rao_bound",
    "find_pass",
    "fitting",
    "io",
    "models",
    "parameters",
    "record",
    "recorded_pass",
    "replay",
    "simulate",
    "tracking",
    "write_hdf5",
]
