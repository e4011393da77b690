"""What a baseline keeps of each run. Row 0 is the observation."""

import numpy as np

from experiments._levels import levels, mean_of
from radar_sim import Pass, Runs

Summaries = dict[str, dict[str, np.ndarray]]  # metric -> part -> (1 + run,)

FRONT_END = ("dz", "sz", "SNR", "RCS")  # how the names of the tracker's inputs start
PARTS = ("settled", "start_up", "missing")
# Shares of a summary's scale. Two exact forms of the Kalman update differ by up to 2e-6 in NEES.
INPUT_TOLERANCE, OUTPUT_TOLERANCE = 1e-6, 1e-4


def summarise(observed: Runs, runs: Runs) -> Summaries:
    return {
        name: dict(
            zip(PARTS, [*levels(name, curves), (~np.isfinite(curves)).sum(axis=1)], strict=True)
        )
        for name, curves in _pooled(observed, runs).items()
    }


def efficiency(runs: Runs, bound_m: np.ndarray) -> float:
    """The Cramér–Rao bound over the rms position error, averaged after start-up."""
    if "pe" not in runs.metrics:
        return np.nan
    return float(levels("pe", bound_m[None] / np.sqrt(mean_of(runs.metrics["pe"].T ** 2)))[0][0])


def fingerprint(observed: Runs, runs: Runs, truth: Pass) -> dict[str, np.ndarray]:
    """Numbers that change with any input of the tracker. A hash would change with rounding too."""
    weights = 1 + np.cos(np.arange(len(runs.time)))  # uneven, so that the order counts
    curves = {name: c for name, c in _pooled(observed, runs).items() if name.startswith(FRONT_END)}
    curves.update({"time": truth.time[None], "true range": truth.ruv.T[:1]})
    curves["true angles"] = truth.ruv.T[1:]
    return {name: mean_of(values * weights) for name, values in curves.items()}


def moved(before: np.ndarray, after: np.ndarray, tolerance: float = OUTPUT_TOLERANCE) -> np.ndarray:
    """Which runs differ by more than rounding."""
    known = np.abs(before[np.isfinite(before)])
    scale = np.median(known) if len(known) else 0.0
    # JSON has no infinity, so whatever is not finite counts as the same thing.
    before, after = (np.where(np.isfinite(values), values, np.nan) for values in (before, after))
    return ~np.isclose(after, before, tolerance, tolerance * scale, equal_nan=True)


def _pooled(observed: Runs, runs: Runs) -> dict[str, np.ndarray]:
    return {name: np.vstack([observed.metrics[name], runs.metrics[name]]) for name in runs.metrics}
