"""Measurement and motion models. Each declares what it measures, or what its state is.

They are plain NumPy for one run, and are compiled along with the tracker. Hand your own to
`Scenario(measurement=…, motion=…)`.
"""

from radar_sim.models._dish import Dish
from radar_sim.models._doppler import WithDoppler
from radar_sim.models._measurement import Channel, MeasurementModel
from radar_sim.models._motion import Gravity, MotionModel
from radar_sim.models._phased_array import PhasedArray
from radar_sim.models._tracking_model import TrackingModel

__all__ = [
    "Channel",
    "Dish",
    "Gravity",
    "MeasurementModel",
    "MotionModel",
    "PhasedArray",
    "TrackingModel",
    "WithDoppler",
]
