"""Plain words for the keys of causes and estimates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from validation._radar.table import CHANNELS

_CAUSES = {
    "target_rcs": "the target's mean RCS",
    "target_fluctuation": "the fluctuation of the target's RCS",
    "radar_sensitivity": "the radar's sensitivity",
    "clock": "the radar's clock",
    "troposphere": "the troposphere",
    "detection": "missed detections",
    "periodic": "a periodic error",
    "noise_shape": "the shape of the measurement noise",
    "noise_level": "the level of the measurement noise",
    "tracker": "the tracker",
    "unknown": "not identified",
}
_ESTIMATES = {
    "rcs_db": "RCS offset",
    "sensitivity_db": "sensitivity offset",
    "clock_s": "clock offset",
}
_SIZES = {
    "bias": "bias in {}",
    "noise_ratio": "noise ratio in {}",
    "spread_ratio": "spread ratio of {}",
    "coloured_sigma": "slow noise in {}",
    "coloured_tau_s": "correlation time in {}",
}


@dataclass(frozen=True)
class Words:
    long_names: Mapping[str, str]
    """Of the metrics. They tell a dish's azimuth and elevation from an array's u and v."""

    def cause(self, key: str) -> str:
        channel, _, kind = key.rpartition("_")
        if kind == "environment":
            return f"slow noise or a bias in {self._subject(channel)}"
        return _CAUSES.get(key, key)

    def estimate(self, key: str) -> str:
        if found := re.fullmatch(f"(.*)_({'|'.join(_SIZES)})", key, re.DOTALL):
            return _SIZES[found[2]].format(self._subject(found[1]))
        return _ESTIMATES.get(key, key)

    def _subject(self, name: str) -> str:
        for channel in CHANNELS:
            if channel.name == name and channel.error in self.long_names:
                return channel.described(None, self.long_names[channel.error]).word
        return name
