"""The ways in which a calibration makes the observed run differ, each with one size."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from experiments._experiment import Experiment
from radar_sim import ScenarioError

Changes = dict[str, Any]


@dataclass(frozen=True)
class Mismatch:
    axis_label: str
    cause: str
    """What the diagnosis should name."""
    changes: Callable[[Experiment, float], Changes]
    none_at: float = 0.0
    """The size at which there is no mismatch."""


def _rcs(experiment: Experiment, gain_db: float) -> Changes:
    return {"target": {"rcs_offset_db": experiment.scenario.target.rcs_offset_db + gain_db}}


def _reference_range(experiment: Experiment, percent: float) -> Changes:
    range_m = experiment.scenario.radar.reference_range_m
    return {"radar": {"reference_range_m": range_m * (1 + percent / 100)}}


def _padding(experiment: Experiment, factor: float) -> Changes:
    if factor <= 0:
        raise ScenarioError(f"sizes.padding must be above 0, not {factor}")
    return {"radar": {"noise_scale": experiment.scenario.radar.noise_scale / factor}}


def _process_noise(experiment: Experiment, density: float) -> Changes:
    if not hasattr(experiment.scenario.tracker, "updated"):
        raise ScenarioError("sizes.process_noise needs a built-in tracker")
    current = getattr(experiment.scenario.tracker, "process_noise", 0.0)
    return {"tracker": {"process_noise": current + density}}


def _coloured_noise(channel: str, sigma_metric: str) -> Mismatch:
    def changes(experiment: Experiment, multiple: float) -> Changes:
        sigmas = experiment.simulate(range(8)).metrics.get(sigma_metric)
        if sigmas is None:
            raise ScenarioError(f"the recording has no {channel}; set sizes.{channel}_noise=[]")
        present = getattr(experiment.scenario.environment, channel).sigma
        sigma = np.hypot(present, multiple * np.sqrt(np.nanmean(sigmas**2)))
        return {"environment": {channel: {"sigma": float(sigma)}}}

    return Mismatch(f"coloured {channel} noise (× thermal)", f"{channel}_environment", changes)


MISMATCHES = {
    "rcs_db": Mismatch("RCS offset (dB)", "target_rcs", _rcs),
    "v_noise": _coloured_noise("v", "sz3"),
    "padding": Mismatch("simulated noise too large (×)", "noise_level", _padding, none_at=1.0),
    "u_noise": _coloured_noise("u", "sz2"),
    "range_noise": _coloured_noise("range", "sz1"),
    "reference_range_percent": Mismatch("R0 offset (%)", "radar_sensitivity", _reference_range),
    "process_noise": Mismatch("extra process noise (m²/s³)", "tracker", _process_noise),
}
