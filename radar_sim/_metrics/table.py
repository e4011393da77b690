"""Names and units, in the order of Table 1."""

from typing import NamedTuple


class Metric(NamedTuple):
    long_name: str
    units: str


_CHANNELS = [("range", "m"), ("u", "sin"), ("v", "sin")]
_RATES = [(f"{name} rate", f"{units}/s") for name, units in _CHANNELS]


def _family(prefix: str, long_name: str, axes: list[tuple[str, str]]) -> dict[str, Metric]:
    return {
        f"{prefix}{number}": Metric(long_name.format(axis), units)
        for number, (axis, units) in enumerate(axes, start=1)
    }


METRICS: dict[str, Metric] = {
    "pe": Metric("total position error", "m"),
    "ve": Metric("total velocity error", "m/s"),
    "tp": Metric("root trace of the position covariance", "m"),
    "tv": Metric("root trace of the velocity covariance", "m/s"),
    "NEES": Metric("normalised estimation error squared", "1"),
    "NIS": Metric("normalised innovation squared", "1"),
    **_family("dx", "{} estimation error", _CHANNELS + _RATES),
    **_family("sx", "sigma of the {} estimate", _CHANNELS + _RATES),
    **_family("dz", "{} measurement error", _CHANNELS),
    **_family("sz", "sigma of the {} measurement", _CHANNELS),
    "SNR": Metric("signal-to-noise ratio", "dB"),
    "RCS": Metric("radar cross-section", "dBsm"),
}
