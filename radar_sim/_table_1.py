"""Names and units, in the order of Table 1."""

from typing import NamedTuple

from radar_sim.models import MeasurementModel, PhasedArray


class Metric(NamedTuple):
    long_name: str
    units: str


def family(prefix: str, long_name: str, axes: list[tuple[str, str]]) -> dict[str, Metric]:
    return {
        f"{prefix}{number}": Metric(long_name.format(axis), units)
        for number, (axis, units) in enumerate(axes, start=1)
    }


def metrics_for(model: MeasurementModel) -> dict[str, Metric]:
    """The code names are Table 1's. Long names and units follow the sensor."""
    channels = [(channel.name, channel.unit) for channel in model.channels]
    coordinates = channels[:3] + [(f"{name} rate", f"{unit}/s") for name, unit in channels[:3]]
    return {
        "pe": Metric("total position error", "m"),
        "ve": Metric("total velocity error", "m/s"),
        "tp": Metric("root trace of the position covariance", "m"),
        "tv": Metric("root trace of the velocity covariance", "m/s"),
        "NEES": Metric("normalised estimation error squared", "1"),
        "NIS": Metric("normalised innovation squared", "1"),
        **family("dx", "{} estimation error", coordinates),
        **family("sx", "sigma of the {} estimate", coordinates),
        **family("dz", "{} measurement error", channels),
        **family("sz", "sigma of the {} measurement", channels),
        "SNR": Metric("signal-to-noise ratio", "dB"),
        "RCS": Metric("radar cross-section", "dBsm"),
    }


METRICS: dict[str, Metric] = metrics_for(PhasedArray())
