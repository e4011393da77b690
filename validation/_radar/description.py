"""The test in words, from the config and the geometry that `radar_sim` stores with its runs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

import numpy as np

from validation._config import as_typed
from validation._units import quantity
from validation.report._charts import Chart, Sky, Trace

Keys = Mapping[str, Any]
"""Dotted key -> value."""

_TRACKERS = {
    "EKF": "the built-in extended Kalman filter",
    "UKF": "the built-in unscented Kalman filter",
    "IteratedEKF": "the built-in iterated extended Kalman filter",
    "BiasEKF": "the built-in extended Kalman filter that estimates slow biases",
    "FilterPyEKF": "FilterPy's extended Kalman filter",
    "FilterPyUKF": "FilterPy's unscented Kalman filter",
    "External": "a separate program",
}
_SETTINGS = {"process_noise": ("process noise", "m²/s³"), "j2": ("J2 gravity", "")}
_ERROR_TERMS = {
    "sigma": "slow noise",
    "mean": "a fixed bias",
    "bias_sigma": "a bias for each pass",
    "drift_sigma": "a drift",
    "sway_amplitude": "a periodic error",
    "burst_odds": "bursts",
    "time_step_s": "rounded times",
}


@dataclass(frozen=True)
class Description:
    """Whatever the files do not say is left empty."""

    subject: str = ""
    """For a title: the satellite and the date."""
    sentences: list[str] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    sky: Sky | None = None
    charts: list[Chart] = field(default_factory=list)


def described(keys: Keys, geometry: Mapping[str, np.ndarray], epoch: str) -> Description:
    charts = [
        Chart(geometry["time"], "time (s)", label, [Trace(label, factor * geometry[name])])
        for name, label, factor in (
            ("range_m", "range (km)", 1e-3),
            ("elevation_deg", "elevation (°)", 1),
        )
        if name in geometry
    ]
    try:
        start = f"{epoch[:19].replace('T', ' at ')} UTC" if epoch else ""
        return Description(
            ", ".join(filter(None, [_satellite(keys), start])),
            [_radar(keys), _pass(keys, geometry, start), _tracker(keys), _observation(keys)],
            _facts(keys),
            _assumptions(keys),
            _sky(geometry, keys),
            charts,
        )
    except (LookupError, TypeError, ValueError, AttributeError):  # another simulator's config
        return Description(sky=_sky(geometry, {}), charts=charts)


def is_recorded(keys: Keys) -> bool:
    return bool(keys.get("recording") or keys.get("resolved.recorded"))


def _is_dish(keys: Keys) -> bool:
    return keys.get("radar.kind") == "dish"


def _channels(keys: Keys) -> dict[str, tuple[str, str]]:
    """Key -> its word and its unit."""
    angles = {"u": ("azimuth", "rad"), "v": ("elevation", "rad")}
    angles = angles if _is_dish(keys) else {"u": ("u", "sin"), "v": ("v", "sin")}
    rate = {"range_rate": ("range rate", "m/s")} if keys.get("radar.doppler") else {}
    return {"range": ("range", "m"), **angles, **rate}


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _satellite(keys: Keys) -> str:
    if is_recorded(keys):
        name = keys.get("resolved.satellite") or keys.get("satellite")
        return f"satellite {name}" if name else ""
    line = keys["orbit.line1"]
    number, launch = line[2:7].strip(), line[9:17].strip()
    if not launch[:2].isdigit():
        return f"satellite {number}"
    return f"satellite {number} ({'19' if launch >= '57' else '20'}{launch[:2]}-{launch[2:]})"


def _radar(keys: Keys) -> str:
    lat_deg, lon_deg, name = keys["site.lat_deg"], keys["site.lon_deg"], keys.get("resolved.sensor")
    return (
        f"The radar{f', {name},' if name else ''} is a"
        f" {'dish' if _is_dish(keys) else 'phased array'} at"
        f" {abs(lat_deg):.2f}° {'N' if lat_deg >= 0 else 'S'},"
        f" {abs(lon_deg):.2f}° {'E' if lon_deg >= 0 else 'W'} and a height of"
        f" {keys['site.height_m']:.0f} m. It measures"
        f" {_listed([word for word, _ in _channels(keys).values()])}."
    )


def _pass(keys: Keys, geometry: Mapping[str, np.ndarray], start: str) -> str:
    text = f"The target is {_satellite(keys) or 'a satellite that the recording does not name'}."
    if {"range_m", "elevation_deg"} <= geometry.keys():
        range_km = geometry["range_m"] / 1e3
        return (
            f"{text} It is followed for {np.ptp(geometry['time']):.0f} s"
            f"{f' on {start}' if start else ''}, at ranges of {range_km.min():,.0f} to"
            f" {range_km.max():,.0f} km, and up to an elevation of"
            f" {geometry['elevation_deg'].max():.0f}°."
        )
    return f"{text} The pass starts on {start}." if start else text


def _tracker(keys: Keys) -> str:
    target = keys["tracker._target_"]
    name = _TRACKERS.get(target.rpartition(".")[2]) if target.startswith("radar_sim.") else None
    if keys.get("track") or keys.get("resolved.logged_track"):
        return f"The runs are tracked by {name or target}. The observed track is the radar's own."
    return f"The tracker is {name or target}."


def _observation(keys: Keys) -> str:
    if file := keys.get("resolved.observed_file"):
        return f"The observation was made apart from these runs, and is in {file}."
    changes = _listed(
        [f"{key}={as_typed(value)}" for key, value in _under(keys, "actual.").items()]
    )
    if not is_recorded(keys):
        how = f"with {changes}" if changes else "with nothing changed"
        return f"The observation is not real: it is one more simulated run, {how}."
    file = PurePath(keys.get("recording") or "").name
    return f"The observation is a recording{file and f', {file}'}{changes and f', with {changes}'}."


def _under(keys: Keys, prefix: str) -> dict[str, Any]:
    return {
        key.removeprefix(prefix): value
        for key, value in keys.items()
        if key.startswith(prefix) and key != "tracker._target_" and not isinstance(value, dict)
    }


def _tuning(keys: Keys) -> str:
    """The tracker's settings, without those that are switched off."""
    settings = _under(keys, "tracker.")
    if settings.get("second_order") is False:
        settings.pop("curvature_weight", None)
    told = []
    for key, value in settings.items():
        name, unit = _SETTINGS.get(key, (key.replace("_", " "), ""))
        if value is True:
            told.append(name)
        elif value is not False and value is not None:
            told.append(f"{name} {as_typed(value)} {unit}".strip())
    return ", ".join(told)


def _boresight_deg(keys: Keys) -> tuple[float, float] | None:
    az_deg, el_deg = (
        keys.get(f"resolved.{key}", keys.get(f"radar.{key}"))
        for key in ("boresight_az_deg", "boresight_el_deg")
    )
    return None if _is_dish(keys) or az_deg is None or el_deg is None else (az_deg, el_deg)


def _facts(keys: Keys) -> dict[str, str]:
    facts = {}
    if boresight := _boresight_deg(keys):
        facts["Array face"] = (
            f"azimuth {boresight[0]:.0f}°, elevation {boresight[1]:.0f}°; it sees"
            f" {keys['radar.field_of_view_deg']:g}° off boresight"
        )
    facts["Sensitivity"] = f"0 dB on 1 m² at {keys['radar.reference_range_m'] / 1e3:,.0f} km"
    for title, key in ("Resolution", "resolution"), ("Noise floor", "floor"):
        facts[title] = ", ".join(
            f"{word} {quantity(keys[f'radar.{channel}.{key}'], unit)}"
            for channel, (word, unit) in _channels(keys).items()
        )
    law = keys.get("target.fluctuation", "lognormal").replace("swerling", "Swerling case ")
    if law == "lognormal":
        law = f"log-normal, with a spread of {keys['target.rcs_std_m2']:.3g} m²"
    gain = 10 ** (keys["target.rcs_offset_db"] / 10)
    facts["RCS"] = f"{gain * keys['target.rcs_mean_m2']:.3g} m² on average; {law}"
    if tuning := _tuning(keys):
        facts["Tracker"] = tuning
    if model := keys.get("noise_model"):
        facts["Fitted errors"] = str(model)
    return facts


def _assumptions(keys: Keys) -> list[str]:
    if not is_recorded(keys):
        truth = "SGP4" if keys["orbit.model"] == "sgp4" else "two-body and J2 gravity"
        truth = f"The true orbit follows {truth}, from an element set."
    elif keys.get("resolved.own_orbit"):
        truth = "There is no truth. The orbit that fits each curve best stands in for it."
    else:
        source = PurePath(keys.get("truth") or "").name or "the recording"
        truth = f"The true orbit is from {source}. Its own error counts as the radar's."
    errors = [
        f"{_listed(terms)} in {word}"
        for channel, (word, _) in _channels(keys).items()
        if (terms := [t for k, t in _ERROR_TERMS.items() if keys.get(f"environment.{channel}.{k}")])
    ]
    can_miss = any(
        keys.get(f"radar.{key}") is not None
        for key in ("snr_threshold_db", "false_alarm_probability")
    )
    atmosphere = "a standard" if keys.get("environment.troposphere") else "no"
    return [
        truth,
        f"Besides thermal noise, the model has {'; '.join(errors)}."
        if errors
        else "The model's measurement errors are thermal noise alone.",
        f"The model {'misses weak echoes' if can_miss else 'detects every echo'}, and has"
        f" {atmosphere} troposphere. It has one target, and no clutter, ionosphere or drag.",
    ]


def _sky(geometry: Mapping[str, np.ndarray], keys: Keys) -> Sky | None:
    if not {"azimuth_deg", "elevation_deg"} <= geometry.keys():
        return None
    path_deg = np.array([geometry["azimuth_deg"], geometry["elevation_deg"]])
    if (lowest_deg := keys.get("radar.min_elevation_deg")) is None:
        return Sky(path_deg, None, None)
    boresight = _boresight_deg(keys)
    edge = _cone(*boresight, keys["radar.field_of_view_deg"]) if boresight else _cone(0, 90, 90)
    edge[1] = np.maximum(edge[1], lowest_deg)
    return Sky(path_deg, edge, np.array(boresight)[:, None] if boresight else None)


def _cone(az_deg: float, el_deg: float, half_angle_deg: float) -> np.ndarray:
    """(2, point): azimuth and elevation all round a cone about that direction."""
    el, half = np.radians([el_deg, half_angle_deg])
    around = np.linspace(0, 2 * np.pi, 181)
    right, upward = np.sin(half) * np.sin(around), np.sin(half) * np.cos(around)
    ahead = np.cos(half) * np.cos(el) - upward * np.sin(el)
    up = np.cos(half) * np.sin(el) + upward * np.cos(el)
    angles = np.degrees([np.arctan2(right, ahead), np.arctan2(up, np.hypot(right, ahead))])
    return angles + np.array([[az_deg], [0]])
