"""Mismatches that the simulator cannot make, planted in an observed run."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

import radar_sim
from radar_sim import Pass, Recording, Runs, Scenario, ScenarioError
from validation._radar.table import ERRORS, SIGMAS, TRACK

_OUTLIER_SIGMAS = 5.0


@dataclass(frozen=True, eq=False)
class Observed:
    """One run, with what it takes to track it again."""

    run: Runs
    scenario: Scenario
    truth: Pass
    random: np.random.Generator

    def columns(self, names: tuple[str, ...]) -> np.ndarray:
        """(time, name), as a copy."""
        if not set(names) <= self.run.metrics.keys():
            raise ScenarioError("it needs angles, which the recording lacks; give it no sizes")
        return np.column_stack([self.run.metrics[name][0] for name in names])

    def in_sigmas(self) -> np.ndarray:
        return self.columns(ERRORS) / self.columns(SIGMAS)

    def retracked(self, in_sigmas: np.ndarray, sigmas: np.ndarray | None = None) -> Runs:
        """With other measurement errors, in the run's own sigmas, and other reported sigmas."""
        z = self.truth.ruv + in_sigmas * self.columns(SIGMAS)
        variance = (self.columns(SIGMAS) if sigmas is None else sigmas) ** 2
        echo = (
            np.where(np.isnan(z[:, 0]), np.nan, self.run.metrics[name][0])
            if name in self.run.metrics
            else None
            for name in ("SNR", "RCS")
        )
        return radar_sim.replay(self.scenario, Recording(self.truth, z, variance, *echo))

    def with_track(
        self, change: Callable[[np.ndarray], np.ndarray], names: tuple[str, ...]
    ) -> Runs:
        changed = change(self.columns(names)).T[:, None]
        return replace(self.run, metrics=self.run.metrics | dict(zip(names, changed, strict=True)))


Edit = Callable[[Observed, float], Runs]


def drop(observed: Observed, percent: float) -> Runs:
    errors = observed.in_sigmas()
    errors[observed.random.random(len(errors)) < percent / 100] = np.nan
    return observed.retracked(errors)


def couple(observed: Observed, correlation: float) -> Runs:
    errors = observed.in_sigmas()
    errors[:, 2] = correlation * errors[:, 1] + np.sqrt(1 - correlation**2) * errors[:, 2]
    return observed.retracked(errors)


def flatten(observed: Observed, share: float) -> Runs:
    """Uniform noise of the same variance, in a share of the samples."""
    errors = observed.in_sigmas()
    chosen = observed.random.random(errors.shape) < share
    return observed.retracked(np.where(chosen, np.sqrt(3) * (2 * ndtr(errors) - 1), errors))


def add_outliers(observed: Observed, percent: float) -> Runs:
    """The rest is made quieter, so that the variance stays."""
    errors, share = observed.in_sigmas(), percent / 100
    gains = np.where(observed.random.random(errors.shape) < share, _OUTLIER_SIGMAS, 1)
    return observed.retracked(errors * gains / np.sqrt(1 + share * (_OUTLIER_SIGMAS**2 - 1)))


def round_range(observed: Observed, multiple: float) -> Runs:
    errors, sigma_m = observed.in_sigmas(), observed.columns(SIGMAS)[:, 0]
    true_m, step_m = observed.truth.ruv[:, 0], multiple * np.sqrt(np.nanmean(sigma_m**2))
    errors[:, 0] = (step_m * np.rint((true_m + errors[:, 0] * sigma_m) / step_m) - true_m) / sigma_m
    return observed.retracked(errors)


def delay_variance(observed: Observed, samples: float) -> Runs:
    """Each plot carries the variance of an earlier one."""
    return observed.retracked(observed.in_sigmas(), _delayed(observed.columns(SIGMAS), samples))


def delay_track(observed: Observed, samples: float) -> Runs:
    """The track's errors are logged under later times, as by a fault in the data reduction."""
    errors = tuple(name for name in TRACK if name.startswith("dx"))
    return observed.with_track(lambda values: _delayed(values, samples), errors)


def lose_track(observed: Observed, percent: float) -> Runs:
    def lost(values: np.ndarray) -> np.ndarray:
        values[round(len(values) * (1 - percent / 100)) :] = np.nan
        return values

    return observed.with_track(lost, TRACK)


def _delayed(values: np.ndarray, samples: float) -> np.ndarray:
    earlier = values[np.maximum(np.arange(len(values)) - round(samples), 0)]
    return np.where(np.isnan(earlier), values, earlier)
