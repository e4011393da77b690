"""A standard atmosphere's delay and bending, at radio frequencies."""

import numpy as np

from radar_sim._compile.algebra import Array

_HUMIDITY = 0.5


def _weather(height_m: float) -> tuple[float, float, float]:
    """Pressure and water vapour pressure in hPa, and temperature in K."""
    kelvin = 288.15 - 0.0065 * min(height_m, 11_000)
    above_m = max(height_m - 11_000, 0)
    pressure = 1013.25 * (kelvin / 288.15) ** 5.2559 * np.exp(-above_m / 6342)
    saturation = 6.1094 * np.exp(17.625 * (kelvin - 273.15) / (kelvin - 30.11))  # Magnus
    return pressure, _HUMIDITY * saturation, kelvin


def slant_factor(elevation_deg: Array) -> Array:
    """The delay at an elevation over that at the zenith, by Black and Eisner's formula."""
    return 1.001 / np.sqrt(0.002001 + np.sin(np.radians(elevation_deg)) ** 2)


def delay_m(elevation_deg: Array, height_m: float) -> Array:
    """One way, from Saastamoinen's zenith delay."""
    pressure, vapour, kelvin = _weather(height_m)
    return 0.002277 * (pressure + (1255 / kelvin + 0.05) * vapour) * slant_factor(elevation_deg)


def bending_rad(elevation_deg: Array, height_m: float) -> Array:
    """How much higher the target seems: Bennett's formula, scaled by the surface refractivity."""
    pressure, vapour, kelvin = _weather(height_m)
    refractivity = 1e-6 * (77.6 * pressure / kelvin + 3.73e5 * vapour / kelvin**2)
    bending = np.zeros_like(elevation_deg)
    for _ in range(2):  # the formula takes the apparent elevation
        apparent = np.maximum(elevation_deg + np.degrees(bending), -1)
        bending = refractivity / np.tan(np.radians(apparent + 7.31 / (apparent + 4.4)))
    return np.maximum(bending, 0)
