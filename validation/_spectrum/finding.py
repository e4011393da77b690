"""What one metric's test shows: a clear difference, none, or nothing that can be relied on."""

from collections.abc import Sequence

import numpy as np

from validation._intervals import student
from validation._spectrum.f_test import FTest
from validation._spectrum.levels import FEW_RUNS_SHARE
from validation._spectrum.lines import between_lines, share_passed
from validation._spectrum.result import MetricSpectrum, SpectralLine
from validation._spectrum.welch import Spectra

_LOW_SCORE = 0.5
_FAR_SHARE_OF_WEIGHT, _FAR_SHARE_OF_FREQUENCIES = 0.25, 0.15
_MODEST_OFFSET = np.log(10)  # 10 dB
_WIDE_SCATTER = 2  # times the variance that chance gives
_LIKE_SHARE_FAILED = 0.4  # a run that fails this much less than the observation is not like it


def unmatched(lines: Sequence[SpectralLine]) -> list[SpectralLine]:
    """The lines that one side lacks and that the F test mostly rejects."""
    one_sided = (line for line in lines if line.found_in in ("observation", "simulation"))
    return [line for line in one_sided if line.loss > _LOW_SCORE * line.weight]


def is_suspect(metric: MetricSpectrum) -> bool:
    """Whether the credibility is low, and lower than the runs give one another."""
    return metric.credibility < min(_LOW_SCORE, metric.credibility_of_runs[0])


def overlooked_power(
    spectra: Spectra,
    test: FTest,
    weights: np.ndarray,
    lines: Sequence[SpectralLine],
) -> np.ndarray | None:
    """Other weights, if these give a high score by ignoring most of the observed power."""
    # Only what lies above the test's limit, so that chance adds next to nothing.
    surplus = np.maximum(spectra.observed / test.limits[1] - test.simulated, 0)
    ignored = surplus[between_lines(lines, spectra)].sum() > test.simulated.sum()
    if ignored and share_passed(test.passed[0], weights) >= _LOW_SCORE:
        return test.simulated + surplus
    return None


def finding(
    spectra: Spectra,
    test: FTest,
    weights: np.ndarray,
    lines: Sequence[SpectralLine],
    level_doubt: str,
    alpha: float,
) -> tuple[bool, str]:
    """Whether the spectra clearly differ, and why the data cannot tell if they cannot."""
    passed, far = test.passed[0], test.far[0]
    differs = bool(
        unmatched(lines)
        or passed.mean() < _LOW_SCORE
        or np.average(far, weights=weights) > _FAR_SHARE_OF_WEIGHT
        or far.mean() > _FAR_SHARE_OF_FREQUENCIES
    )
    low = share_passed(passed, weights) < _LOW_SCORE
    if (differs or low) and (
        _runs_stray_as_far(test, alpha) or _runs_scatter_there(spectra, test, weights, alpha)
    ):
        return False, "the runs differ from one another about as much as from the observation"
    return differs, "" if differs else level_doubt


def _runs_stray_as_far(test: FTest, alpha: float) -> bool:
    """As they do if each has a line at its own frequency. One odd run among many is not enough."""
    distances = np.abs(np.log(test.ratios)).max(axis=1)
    failed = 1 - test.passed.mean(axis=1)
    alike = test.far.any(axis=1) & (distances >= distances[0] / 2)
    alike &= failed >= failed[0] - _LIKE_SHARE_FAILED
    count, n_runs = alike[1:].sum(), len(alike) - 1
    return bool(count > max(1, alpha * n_runs) or count >= FEW_RUNS_SHARE * n_runs)


def _runs_scatter_there(spectra: Spectra, test: FTest, weights: np.ndarray, alpha: float) -> bool:
    """Whether the runs vary so much where the observation fails that Student's t accepts it."""
    failing = np.where(test.passed[0], 0.0, weights)
    if not failing.any():
        return False
    logs = np.log(test.runs)
    n_runs = len(logs)
    offsets = np.log(test.ratios[0] * test.simulated) - logs.mean(axis=0)
    scatter = np.average(logs.var(axis=0, ddof=1), weights=failing)
    reach = student(n_runs - 1, alpha / 4) * np.sqrt(scatter * (1 + 1 / n_runs))
    offset = np.average(np.abs(offsets), weights=failing)
    if offset > reach:
        return False
    if FEW_RUNS_SHARE * n_runs > 1:  # the scatter must not be that of one odd run
        oddest = (np.abs(logs - np.median(logs, axis=0)) @ failing).argmax()
        scatter = np.average(np.delete(logs, oddest, 0).var(axis=0, ddof=1), weights=failing)
    elif test.passed[0].mean() >= _LOW_SCORE and offset <= _MODEST_OFFSET:
        return True  # so few runs can agree by chance on the strength of a line
    return bool(scatter > _WIDE_SCATTER * spectra.log_variance)
