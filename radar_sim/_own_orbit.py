"""The metrics of a pass that has no truth.

The observation's errors are then about the orbit that fits it best, which makes them smaller. So
each run's errors are taken about its own best orbit too, and what needs the truth is dropped.
"""

from dataclasses import replace

import numpy as np

from radar_sim._runs import Runs
from radar_sim._table_1 import family
from radar_sim._truth.arc import robust_shifts
from radar_sim._truth.passes import Pass


def about_own_orbits(runs: Runs, truth: Pass) -> Runs:
    channels = [(channel.name, channel.unit) for channel in truth.measurement.channels]
    numbers = [i for i in range(len(channels)) if f"dz{i + 1}" in runs.metrics]
    errors, sigmas = (
        np.stack([runs.metrics[f"{p}{i + 1}"] for i in numbers], 2) for p in ("dz", "sz")
    )
    of_z, of_coordinates = truth._sensitivities
    design = of_z[:, numbers]
    residuals = errors - np.einsum("tcs,rs->rtc", design, robust_shifts(errors, sigmas, design))
    # The error of the last estimate, carried on to this sample, is that of its prediction.
    onward = design[1:] @ np.linalg.inv(of_coordinates[:-1])
    estimates = np.stack([runs.metrics[f"dx{i}"] for i in range(1, 7)], axis=2)
    innovations = np.full(errors.shape, np.nan)
    innovations[:, 1:] = errors[:, 1:] - np.einsum("tcs,rts->rtc", onward, estimates[:, :-1])
    metrics = {
        name: values
        for name, values in runs.metrics.items()
        if not name.startswith(("pe", "ve", "NEES", "dx"))
    }
    for column, number in enumerate(numbers):
        metrics[f"dz{number + 1}"] = residuals[..., column].copy()
        metrics[f"nu{number + 1}"] = innovations[..., column].copy()
    described = family("dz", "{} residual about the pass's own orbit", channels)
    described |= family("nu", "{} innovation", channels)
    return replace(runs, metrics=metrics, descriptions=runs.descriptions | described)
