"""The strength of the echo: the target's mean RCS, and the radar's sensitivity."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from validation._estimate import Estimate
from validation._intervals import student
from validation._scoring.effects import Effect, correlations, log_spreads
from validation._scoring.pool import Pool, mean_of, moving_mean
from validation._sizes.any_metric import reach_of_mean

_DB_PER_E_FOLD = 10 / math.log(10)
_ROUNDING_DB = 1e-4
_RESOLUTION_DB = 0.005  # files round to about this
_ABOVE_THRESHOLD = 2.5  # standard deviations; the echoes lost below that move a mean by 0.02
_FEWEST_TIMES = 8
_EVIDENT_SIGMAS = 3
_LARGEST_DB = 300
_ROUNDED_DB = 0.5  # the rms of SNR less RCS is below this if both are rounded to whole decibels


@dataclass(frozen=True, eq=False)
class Echo:
    pools: Mapping[str, Pool]

    @functools.cached_property
    def unclipped(self) -> np.ndarray:
        """(time,): where no detection threshold removes the weak echoes, and so raises the mean."""
        snr = self.pools.get("SNR")
        if snr is None:
            return np.ones(len(self.pools["RCS"].time), bool)
        trend, kept = moving_mean(snr.moments[0], 10), ~snr.missing[0]
        for side in snr.curves[:1], snr.runs:
            if np.isnan(side).any():
                # The strongest echoes are the least clipped.
                seen = trend[~np.isnan(side).all(axis=0)]
                strong = (side - trend)[:, trend >= np.nanquantile(seen, 0.5)]
                weakest = trend + np.nanmean(strong) - _ABOVE_THRESHOLD * np.nanstd(strong)
                kept = kept & (weakest > np.nanmin(side))
        return kept

    @functools.cached_property
    def rcs_db(self) -> np.ndarray:
        """(curve, time), less the runs' mean, where it is unclipped."""
        return self._deviations(self.pools["RCS"].curves, self.unclipped)

    @functools.cached_property
    def gain_db(self) -> np.ndarray:
        """(curve, time) of SNR less RCS, less the runs' mean."""
        gains = self.pools["SNR"].curves - self.pools["RCS"].curves
        return self._deviations(gains, ~np.isnan(gains[1:]).all(axis=0))

    @functools.cached_property
    def rcs(self) -> Effect:
        return Effect.of(_DB_PER_E_FOLD * np.log(mean_of(_linear(self.rcs_db))), _RESOLUTION_DB)

    @functools.cached_property
    def sensitivity(self) -> Effect:
        return Effect.of(mean_of(self.gain_db), _RESOLUTION_DB)

    @functools.cached_property
    def snr(self) -> Effect:
        snr_db = self._deviations(self.pools["SNR"].curves, self.unclipped)
        return Effect.of(mean_of(snr_db), _RESOLUTION_DB)

    @property
    def gain_scatters(self) -> bool:
        """Whether the observed SNR strays from its RCS in a way that no sensitivity explains."""
        if not {"SNR", "RCS"} <= self.pools.keys():
            return False
        spreads = np.exp(log_spreads(self.gain_db))
        return bool(spreads[0] > max(_ROUNDED_DB, 1.5 * mean_of(spreads[1:])))

    def estimates(self, alpha: float) -> list[Estimate]:
        if "RCS" not in self.pools:
            return []
        # The mean is that of the RCS in m², which a wider fluctuation leaves where it is.
        power = _linear(self.rcs_db)
        power = power / mean_of(power[1:], axis=None)
        mean, reach = _observed_mean(power, alpha)
        value, reach = _DB_PER_E_FOLD * np.log(mean), _DB_PER_E_FOLD * reach / mean
        estimates = [_in_db("rcs_db", value, reach)]
        if "SNR" in self.pools:
            estimates.append(_in_db("sensitivity_db", *_observed_mean(self.gain_db, alpha)))
        return estimates

    @staticmethod
    def _deviations(curves: np.ndarray, kept: np.ndarray) -> np.ndarray:
        kept = kept & ~np.isnan(curves[0])
        curves = np.clip(curves[:, kept], -_LARGEST_DB, _LARGEST_DB)
        trend = mean_of(curves[1:], axis=0)
        # A few runs' mean is noisy, so it is followed only if it truly changes with time.
        noise = mean_of((curves[1:] - trend) ** 2, axis=None) / (len(curves) - 2)
        flat = mean_of((trend - mean_of(trend)) ** 2) < 2 * noise
        return curves - (mean_of(trend) if flat else trend)


def _linear(values_db: np.ndarray) -> np.ndarray:
    return np.exp(np.clip(values_db, -_LARGEST_DB, _LARGEST_DB) / _DB_PER_E_FOLD)


def _in_db(name: str, value: float, reach: float) -> Estimate:
    reach = np.maximum(reach, _ROUNDING_DB)
    return Estimate(name, float(value), float(value - reach), float(value + reach), "dB")


def _observed_mean(curves: np.ndarray, alpha: float) -> tuple[float, float]:
    """The observation's mean, and how far that may be off, the runs' mean's own error included.

    The samples count as independent, unless the observation or the runs show otherwise.
    """
    observed = curves[0]
    n, n_runs = len(observed), len(curves) - 1
    if n < _FEWEST_TIMES:
        return float(mean_of(observed)), math.nan
    centred = curves - mean_of(curves)[:, None]
    variances = mean_of(centred**2) / (n - 1)  # of each curve's mean
    runs_variance = mean_of(variances[1:])
    # A sample with too low a mean has missed the long tail, and so has too low a spread as well.
    skew = np.nan_to_num(mean_of(centred[0] ** 3) / mean_of(centred[0] ** 2) ** 1.5)
    widening = 1 + skew**2 / (2 * n) + abs(skew) / math.sqrt(n)
    reach = widening * student(n - 1, alpha) * np.sqrt(variances[0] + runs_variance / n_runs)
    slow = moving_mean(centred[0], 5)
    memories = correlations(centred[0, 1:], centred[0, :-1]), correlations(slow[11:], slow[:-11])
    means_scatter = np.nanvar(mean_of(curves[1:]), ddof=1) / runs_variance
    if (
        max(memories[0] * n**0.5, memories[1] * (n / 8) ** 0.5) > _EVIDENT_SIGMAS
        or means_scatter > 2 + _EVIDENT_SIGMAS * (2 / n_runs) ** 0.5
    ):
        reach = np.fmax(reach, reach_of_mean(curves, alpha))
    return float(observed.mean()), float(reach)
