"""A phased-array radar tracking a satellite, with the 26 validation metrics of TR-1134.

    runs = simulate(Scenario(), n_runs=10, seed=0)
    runs.time, runs.metrics["NEES"]  # (time,), (run, time)

The names in `__all__` are the public API. Whatever starts with an underscore may change.
"""

from typing import TYPE_CHECKING, Any

from radar_sim._errors import ScenarioError
from radar_sim._metrics.table import METRICS
from radar_sim._recording import Recording, recorded_pass
from radar_sim._runs import Runs
from radar_sim._scenario import (
    Accuracy,
    Environment,
    GaussMarkov,
    Orbit,
    Radar,
    Scenario,
    Site,
    Target,
)
from radar_sim._storage import write_hdf5
from radar_sim._tracking.ekf import EKF
from radar_sim._tracking.model import TrackingModel
from radar_sim._tracking.protocol import Measurements, Track, Tracker
from radar_sim._tracking.reference import FilterPyEKF, FilterPyUKF
from radar_sim._truth.passes import Pass, find_pass

if TYPE_CHECKING:
    from radar_sim._simulation import record, replay, simulate

__all__ = [
    "EKF",
    "METRICS",
    "Accuracy",
    "Environment",
    "FilterPyEKF",
    "FilterPyUKF",
    "GaussMarkov",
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


def __getattr__(name: str) -> Any:
    """Import numba only when something is simulated."""
    if name in ("record", "replay", "simulate"):
        from radar_sim import _simulation

        return getattr(_simulation, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
