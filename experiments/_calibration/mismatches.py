"""The ways in which a calibration makes the observed run differ, each with one size."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from experiments._calibration import edits
from experiments._config import Config
from experiments._experiment import Experiment
from radar_sim import Scenario, ScenarioError

_SIGMAS = {"range": "sz1", "u": "sz2", "v": "sz3"}


@dataclass(frozen=True)
class Mismatch:
    axis_label: str
    causes: tuple[str, ...]
    """What the diagnosis may name. Empty if it has no cause of its own."""
    changes: Callable[[Experiment, float], Config] = lambda experiment, size: {}
    """To the observed run's scenario."""
    edit: edits.Edit | None = None
    """To its plots, for what the simulator cannot make."""
    bounds: tuple[float, float] = (-math.inf, math.inf)
    none_at: float = 0.0
    """The size at which there is no mismatch."""
    unsized: tuple[str, ...] = ()
    """Estimates that have no true value under it."""


def _typical(experiment: Experiment, metric: str) -> np.ndarray:
    values = experiment.simulate(range(8)).metrics.get(metric)
    if values is None:
        raise ScenarioError(f"it needs {metric}, which the recording lacks; give it no sizes")
    return values


def _thermal_rms(experiment: Experiment, channel: str) -> float:
    return float(np.sqrt(np.nanmean(_typical(experiment, _SIGMAS[channel]) ** 2)))


def _rcs(experiment: Experiment, gain_db: float) -> Config:
    return {"target": {"rcs_offset_db": experiment.scenario.target.rcs_offset_db + gain_db}}


def _rcs_spread(experiment: Experiment, factor: float) -> Config:
    return {"target": {"rcs_std_m2": experiment.scenario.target.rcs_std_m2 * factor}}


def _in_target(key: str) -> Callable[[Experiment, float], Config]:
    return lambda experiment, size: {
        "target": {key: getattr(experiment.scenario.target, key) + size}
    }


def _clock(experiment: Experiment, ahead_ms: float) -> Config:
    return {
        "environment": {
            "clock_offset_s": experiment.scenario.environment.clock_offset_s + ahead_ms / 1e3
        }
    }


def _troposphere(experiment: Experiment, size: float) -> Config:
    return {"environment": {"troposphere": not experiment.scenario.environment.troposphere}}


def _reference_range(experiment: Experiment, percent: float) -> Config:
    range_m = experiment.scenario.radar.reference_range_m
    return {"radar": {"reference_range_m": range_m * (1 + percent / 100)}}


def _padding(experiment: Experiment, factor: float) -> Config:
    return {"radar": {"noise_scale": experiment.scenario.radar.noise_scale / factor}}


def _unreported_noise(experiment: Experiment, factor: float) -> Config:
    gain = experiment.scenario.environment.u.thermal_gain * factor
    return {"environment": {"u": {"thermal_gain": gain}}}


def _threshold(experiment: Experiment, percent: float) -> Config:
    threshold_db = np.nanpercentile(_typical(experiment, "SNR"), percent)
    return {"radar": {"snr_threshold_db": float(threshold_db)}}


def _process_noise(experiment: Experiment, density: float) -> Config:
    if not hasattr(experiment.scenario.tracker, "updated"):
        raise ScenarioError("it needs a built-in tracker")
    current = getattr(experiment.scenario.tracker, "process_noise", 0.0)
    return {"tracker": {"process_noise": current + density}}


def _coloured_noise(channel: str) -> Mismatch:
    def changes(experiment: Experiment, multiple: float) -> Config:
        present = getattr(experiment.scenario.environment, channel).sigma
        sigma = math.hypot(present, multiple * _thermal_rms(experiment, channel))
        return {"environment": {channel: {"sigma": sigma}}}

    return Mismatch(f"coloured {channel} noise (× thermal)", (f"{channel}_environment",), changes)


def _more_in_v(key: str) -> Callable[[Experiment, float], Config]:
    def changes(experiment: Experiment, multiple: float) -> Config:
        present = getattr(experiment.scenario.environment.v, key)
        return {"environment": {"v": {key: present + multiple * _thermal_rms(experiment, "v")}}}

    return changes


_FACTOR, _PERCENT, _SHARE = (1e-6, 1e6), (0.0, 99.0), (0.0, 1.0)
MISMATCHES = {
    "rcs_db": Mismatch("RCS offset (dB)", ("target_rcs",), _rcs),
    "v_noise": _coloured_noise("v"),
    "padding": Mismatch(
        "simulated noise too large (×)", ("noise_level",), _padding, bounds=_FACTOR, none_at=1.0
    ),
    "u_noise": _coloured_noise("u"),
    "range_noise": _coloured_noise("range"),
    "reference_range_percent": Mismatch("R0 offset (%)", ("radar_sensitivity",), _reference_range),
    "process_noise": Mismatch("extra process noise (m²/s³)", ("tracker",), _process_noise),
    "rcs_spread": Mismatch(
        "RCS fluctuation (×)", ("target_fluctuation",), _rcs_spread, bounds=_FACTOR, none_at=1.0
    ),
    "unreported_noise": Mismatch(
        "u noise over its sigma (×)", ("noise_level",), _unreported_noise, None, _FACTOR, 1.0
    ),
    "v_bias": Mismatch("v bias (× thermal)", ("v_environment",), _more_in_v("mean")),
    "v_sway": Mismatch("v sway (× thermal)", ("periodic",), _more_in_v("sway_amplitude")),
    "clock_ms": Mismatch("clock ahead (ms)", ("clock",), _clock, bounds=(-5e3, 5e3)),
    "troposphere": Mismatch("troposphere, if 1", ("troposphere",), _troposphere, bounds=(1, 1)),
    "rcs_tau_s": Mismatch(
        "RCS correlation time (s)", ("target_fluctuation",), _in_target("rcs_tau_s")
    ),
    "tumble_db": Mismatch("RCS swing (dB)", ("target_fluctuation",), _in_target("tumble_db")),
    "missed_percent": Mismatch(
        "weak echoes missed (%)", ("detection",), _threshold, None, _PERCENT
    ),
    "dropped_percent": Mismatch(
        "plots dropped at random (%)", ("detection",), edit=edits.drop, bounds=_PERCENT
    ),
    "track_lost_percent": Mismatch(
        "end of the track lost (%)", ("tracker",), edit=edits.lose_track, bounds=(0, 100)
    ),
    "uv_correlation": Mismatch(
        "correlation of u and v noise", ("noise_shape",), edit=edits.couple, bounds=(-1, 1)
    ),
    "uniform_noise": Mismatch(
        "share of noise made uniform", ("noise_shape",), edit=edits.flatten, bounds=_SHARE
    ),
    "outlier_percent": Mismatch(
        "outliers of five sigma (%)", ("noise_shape",), edit=edits.add_outliers, bounds=_PERCENT
    ),
    "range_rounding": Mismatch(
        "range rounded to (× thermal)",
        ("noise_level", "noise_shape"),
        edit=edits.round_range,
        bounds=_FACTOR,
        unsized=("range_noise_ratio",),
    ),
    "stale_variance": Mismatch(
        "variances late (samples)", (), edit=edits.delay_variance, bounds=(0, 1e6)
    ),
    "late_track": Mismatch(
        "track's errors late (samples)", (), edit=edits.delay_track, bounds=(0, 1e6)
    ),
}


def true_sizes(actual: Scenario, model: Scenario) -> dict[str, float]:
    """What each of the scorecard's estimates should find."""
    range_ratio = actual.radar.reference_range_m / model.radar.reference_range_m
    sizes = {
        "rcs_db": actual.target.mean_dbsm - model.target.mean_dbsm,
        "sensitivity_db": 40 * math.log10(range_ratio),
        "clock_s": actual.environment.clock_offset_s - model.environment.clock_offset_s,
    }
    scale, model_scale = actual.radar.noise_scale, model.radar.noise_scale
    for channel in _SIGMAS:
        real, modelled = (getattr(side.environment, channel) for side in (actual, model))
        variance = (scale * real.sigma) ** 2 - (model_scale * modelled.sigma) ** 2
        sizes[f"{channel}_bias"] = real.mean - modelled.mean
        sizes[f"{channel}_coloured_sigma"] = math.copysign(math.sqrt(abs(variance)), variance)
        if modelled.thermal_gain:
            gain = real.thermal_gain / modelled.thermal_gain
            sizes[f"{channel}_noise_ratio"] = gain * scale / model_scale
        if real.sigma:
            sizes[f"{channel}_coloured_tau_s"] = real.tau_s
    return sizes
