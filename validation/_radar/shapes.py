"""What a clock error and the troposphere add to each measurement along a pass."""

from collections.abc import Mapping

import numpy as np

from validation._radar.channel import ChannelNoise

_NEEDED = ("range_m", "range_rate_m_s", "elevation_deg")
_REFRACTIVITY, _ZENITH_DELAY_M = 3e-4, 2.4

Shapes = dict[str, dict[str, np.ndarray]]
"""Part -> an error's name -> what one unit of that part adds to it, (time,)."""


def shapes_of(geometry: Mapping[str, np.ndarray], time: np.ndarray) -> Shapes:
    """A second of clock error, and a standard atmosphere's delay and bending."""
    if not {*_NEEDED} <= geometry.keys() or len(time) != len(geometry["range_m"]) or len(time) < 3:
        return {}
    elevation_deg, rate_m_s = np.maximum(geometry["elevation_deg"], 0), geometry["range_rate_m_s"]
    delay_m = _ZENITH_DELAY_M / np.sqrt(0.002 + np.sin(np.radians(elevation_deg)) ** 2)
    bending = _REFRACTIVITY / np.tan(np.radians(elevation_deg + 7.31 / (elevation_deg + 4.4)))
    shapes: Shapes = {
        "clock": {"dz1": -rate_m_s, "dz4": -np.gradient(rate_m_s, time)},
        "delay": {"dz1": delay_m, "dz4": np.gradient(delay_m, time)},
        "bending": {},
    }
    for error, axis in ("dz2", "u"), ("dz3", "v"):
        if {f"{axis}_rate", f"{axis}_per_elevation"} <= geometry.keys():
            shapes["clock"][error] = -geometry[f"{axis}_rate"]
            shapes["bending"][error] = bending * geometry[f"{axis}_per_elevation"]
    return shapes


def columns_of(channel: ChannelNoise, parts: Shapes, time: np.ndarray) -> np.ndarray:
    """(part, time) in the channel's own scale."""
    rows = np.searchsorted(time, channel.series.time)
    return (
        np.array([own.get(channel.names.error, 0 * time)[rows] for own in parts.values()])
        / channel.scale
    )
