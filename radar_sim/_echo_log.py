"""How a recording's echo was logged. Runs along it are logged in the same way."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._recording import Recording, variance_of
from radar_sim._scenario import Scenario
from radar_sim._sensor import fluctuation

_STEPS_DB = (3, 2, 1, 0.5, 0.25, 0.2, 0.1, 0.05, 0.01, 0.001)
_FEWEST_VALUES = 8
_TIE_DB = 1e-5  # allows for a log in single precision
# Less than these no test can see. It is left out, so that stored baselines keep their numbers.
_FINEST_STEP, _MILD_SPREAD_DB = 0.1, 1.5  # the step is in spreads of the RCS


class EchoLog(NamedTuple):
    snr_step_db: float = 0.0
    rcs_step_db: float = 0.0
    variance_from: Literal["SNR", "RCS"] | None = None
    """The logged value from which the reported variances are worked out."""
    echo_is_hidden: bool = False
    """The reported variances are nominal, while the noise itself follows the echo."""

    @property
    def rounds(self) -> bool:
        return bool(self.snr_step_db or self.rcs_step_db)


def echo_log_of(recording: Recording, scenario: Scenario) -> EchoLog:
    spread_db = fluctuation.spread_db(scenario.target, scenario.radar)
    if recording.snr_db is None and recording.rcs_dbsm is None:
        is_fitted = scenario.environment.fitted_passes is not None  # its bursts hold the fading
        is_hidden = recording.variance is None and spread_db > _MILD_SPREAD_DB and not is_fitted
        return EchoLog(echo_is_hidden=is_hidden)
    log = EchoLog(_step_db(recording.snr_db, spread_db), _step_db(recording.rcs_dbsm, spread_db))
    if log.rounds and recording.variance is None:
        return log._replace(variance_from="RCS" if recording.snr_db is None else "SNR")
    return log


def keep_ties(metrics: Mapping[str, Array], recording: Recording, scenario: Scenario) -> None:
    """A run that logs what the radar logged gets the very same bits, or it would count as apart."""
    for name, read_db in ("SNR", recording.snr_db), ("RCS", recording.rcs_dbsm):
        if read_db is not None:
            np.copyto(metrics[name], read_db, where=np.abs(metrics[name] - read_db) < _TIE_DB)
    for channel, sigma in enumerate(np.sqrt(variance_of(recording, scenario)).T, 1):
        if (runs := metrics.get(f"sz{channel}")) is not None:
            np.copyto(runs, sigma, where=np.abs(runs - sigma) < _TIE_DB * sigma)


def _step_db(values: Array | None, spread_db: float) -> float:
    """Equal values show no step."""
    if values is None or len(seen := values[np.isfinite(values)]) < _FEWEST_VALUES:
        return 0.0
    for step in _STEPS_DB if np.ptp(seen) else ():
        if step > _FINEST_STEP * spread_db and np.abs(seen - rounded(seen, step)).max() < _TIE_DB:
            return step
    return 0.0


def rounded(values: Array, step: float) -> Array:
    return np.rint(values / step) * step if step else values
