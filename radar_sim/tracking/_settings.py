"""The tuning that the built-in trackers share."""

from dataclasses import dataclass, replace
from typing import Any

from radar_sim._compile.algebra import Array
from radar_sim.models import Gravity, TrackingModel
from radar_sim.parameters import Parameters, parameter


@dataclass(frozen=True, kw_only=True)
class FilterSettings(Parameters):
    process_noise: float = parameter(0.0, "Acceleration noise density, m²/s³", at_least=0)
    variance_scale: float = parameter(1.0, "Factor on R, as the filter uses it", above=0)
    j2: bool = parameter(True, "Whether the filter's gravity includes J2")

    def start(
        self,
        z1: Array,
        variance1: Array,
        z2: Array,
        variance2: Array,
        dt: float,
        model: TrackingModel,
    ) -> tuple[Any, ...]:
        scale = self.variance_scale
        return self._own(model).initialise(z1, scale * variance1, z2, scale * variance2, dt)

    def _own(self, model: TrackingModel) -> TrackingModel:
        is_changed = not self.j2 and type(model.motion) is Gravity
        return replace(model, motion=Gravity(j2=0.0)) if is_changed else model
