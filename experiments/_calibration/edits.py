"""Mismatches that the simulator cannot make, planted in an observed run."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

import radar_sim
from radar_sim import Pass, Recording, Runs, Scenario, ScenarioError

_ERRORS, _SIGMAS = "dz", "sz"
_OUTLIER_SIGMAS = 5.0


@dataclass(frozen=True, eq=False)
class Observed:
    """One run, with what it takes to track it again."""

    run: Runs
    scenario: Scenario
    truth: Pass
    random: np.random.Generator
    without_environment: Callable[[], Runs]
    """The same run, with its thermal noise alone."""

    @property
    def thermal(self) -> np.ndarray:
        """(time, channel), in sigmas."""
        return np.nan_to_num(replace(self, run=self.without_environment()).in_sigmas())

    def columns(self, *prefixes: str) -> np.ndarray:
        """(time, metric) of those whose names start so, as a copy."""
        if "pe" not in self.run.metrics:
            raise ScenarioError(
                "it needs angles and a truth, which the recording lacks; give it no sizes"
            )
        return np.column_stack([self.run.metrics[name][0] for name in self._named(prefixes)])

    def _named(self, prefixes: tuple[str, ...]) -> list[str]:
        return [name for name in self.run.metrics if name.startswith(prefixes)]

    def in_sigmas(self) -> np.ndarray:
        return self.columns(_ERRORS) / self.columns(_SIGMAS)

    def retracked(self, in_sigmas: np.ndarray, sigmas: np.ndarray | None = None) -> Runs:
        """With other measurement errors, in the run's own sigmas, and other reported sigmas."""
        z = self.truth.z + in_sigmas * self.columns(_SIGMAS)
        variance = (self.columns(_SIGMAS) if sigmas is None else sigmas) ** 2
        snr_db, rcs_dbsm = (
            np.where(np.isnan(z[:, 0]), np.nan, self.run.metrics[name][0])
            if name in self.run.metrics
            else None
            for name in ("SNR", "RCS")
        )
        return radar_sim.replay(self.scenario, Recording(self.truth, z, variance, snr_db, rcs_dbsm))

    def with_track(self, change: Callable[[np.ndarray], np.ndarray], *prefixes: str) -> Runs:
        names, changed = self._named(prefixes), change(self.columns(*prefixes)).T[:, None]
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
    """In the thermal noise alone. The rest of that is made quieter, so that the variance stays."""
    thermal, share = observed.thermal, percent / 100
    gains = np.where(observed.random.random(thermal.shape) < share, _OUTLIER_SIGMAS, 1)
    gains = gains / np.sqrt(1 + share * (_OUTLIER_SIGMAS**2 - 1))
    return observed.retracked(observed.in_sigmas() + (gains - 1) * thermal)


def round_range(observed: Observed, multiple: float) -> Runs:
    errors, sigma_m = observed.in_sigmas(), observed.columns(_SIGMAS)[:, 0]
    true_m, step_m = observed.truth.ruv[:, 0], multiple * np.sqrt(np.nanmean(sigma_m**2))
    errors[:, 0] = (step_m * np.rint((true_m + errors[:, 0] * sigma_m) / step_m) - true_m) / sigma_m
    return observed.retracked(errors)


def delay_variance(observed: Observed, samples: float) -> Runs:
    """Each plot carries the variance of an earlier one."""
    return observed.retracked(observed.in_sigmas(), _delayed(observed.columns(_SIGMAS), samples))


def delay_track(observed: Observed, samples: float) -> Runs:
    """The track's errors are logged under later times, as by a fault in the data reduction."""
    return observed.with_track(lambda values: _delayed(values, samples), "dx")


def lose_track(observed: Observed, percent: float) -> Runs:
    def lost(values: np.ndarray) -> np.ndarray:
        values[round(len(values) * (1 - percent / 100)) :] = np.nan
        return values

    return observed.with_track(lost, "pe", "ve", "tp", "tv", "NEES", "NIS", "dx", "sx")


def _delayed(values: np.ndarray, samples: float) -> np.ndarray:
    earlier = values[np.maximum(np.arange(len(values)) - round(samples), 0)]
    return np.where(np.isnan(earlier), values, earlier)
