from ._bias import BiasEKF
from ._ekf import EKF
from ._external import External
from ._filter import Filter
from ._iterated import IteratedEKF
from ._named import named
from ._protocol import Measurements, Track, Tracker
from ._reference import FilterPyEKF, FilterPyUKF
from ._ukf import UKF

__all__ = [
    "EKF",
    "UKF",
    "BiasEKF",
    "External",
    "Filter",
    "FilterPyEKF",
    "FilterPyUKF",
    "IteratedEKF",
    "Measurements",
    "Track",
    "Tracker",
    "named",
]
