"""The tuning that the built-in trackers share."""

from dataclasses import dataclass, replace

from radar_sim._parameters import Parameters, parameter
from radar_sim._tracking.model import TrackingModel


@dataclass(frozen=True, kw_only=True)
class FilterSettings(Parameters):
    process_noise: float = parameter(0.0, "Acceleration noise density, m²/s³", at_least=0)
    variance_scale: float = parameter(1.0, "Factor on R, as the filter uses it", above=0)
    j2: bool = parameter(True, "Whether the filter's gravity includes J2")

    def _model(self, model: TrackingModel) -> TrackingModel:
        return model if self.j2 else replace(model, _j2=0.0)
