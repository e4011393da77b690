"""How far the live mean lies from the simulated one, and what the data could have shown."""

import bisect
import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, stats

from validation._compare import effects
from validation._compare.emulator import Prediction
from validation._compare.fits import Contrasts
from validation._compare.regression import Regression
from validation._compare.result import Acceptability, Distribution, Estimate
from validation._rows.samples import Samples

WANTED_POWER = 0.8
_MOST_ROWS = 10**9
_NAMES = {
    "symmetric": "difference in means",
    "skewed": "difference in geometric means",
    "binary": "difference in success rates",
}


@dataclass(frozen=True)
class Difference:
    """Live minus simulated. It is estimated in logs if skewed, and told in the response's unit."""

    samples: Samples
    distribution: Distribution
    emulator: Prediction
    regression: Regression | None
    """Given if there are factors."""
    alpha: float

    def overall(self) -> Estimate:
        name = _NAMES[self.distribution]
        if self.distribution == "binary" and not self.regression:
            counts, totals = np.array([(side.sum(), len(side)) for side in self.samples.sides]).T
            return effects.share_difference(name, counts, totals, self.alpha)
        value, low, high = self._in_units(self._average().bounds(self.alpha), self._level)[0]
        return Estimate(name, value, low, high)

    def by_condition(self, alpha: float) -> list[Estimate]:
        if not self.regression or not self.regression.by_condition:
            return []
        rows = self.samples.live_conditions
        bounds = self._in_units(
            self.regression.by_condition.bounds(alpha), self.emulator.mean[rows]
        )
        return [
            Estimate(self.samples.describe(row), value, low, high)
            for row, (value, low, high) in zip(rows, bounds, strict=True)
        ]

    def acceptability(self, margin: float, differs: bool) -> Acceptability:
        """Within only if every interval is. Outside needs a rejection and adjusted intervals."""
        overall, conditions = self.overall(), self.by_condition(self.alpha)
        # With one live row, the interval rests on the simulation's own spread.
        if self.samples.live.sum() > 1 and all(
            -margin < part.low and part.high < margin for part in (overall, *conditions)
        ):
            return "within"
        conditions = self.by_condition(self.alpha / max(len(conditions), 1))
        beyond = any(part.low > margin or part.high < -margin for part in (overall, *conditions))
        return "outside" if beyond and differs else "undecided"

    def detectable(self) -> float:
        _, (error,), dof = self._average()
        if not error > 0:
            return math.nan
        shift = optimize.brentq(lambda shift: self._power(shift, dof) - WANTED_POWER, 0, 1e4)
        return self._in_units(np.array([[shift * error]]), self._level)[0][0]

    def power(self, margin: float) -> tuple[float | None, int | None]:
        """The power against the margin, and the live rows that would give the wanted one."""
        _, (error,), dof = self._average()
        if not error > 0:
            return None, None
        if self.distribution == "skewed":
            margin = math.log1p(margin / math.exp(self._level))
        count = self.samples.live.sum()

        def power_with(rows: int) -> float:
            return self._power(margin / error * math.sqrt(rows / count), max(dof * rows / count, 1))

        needed = bisect.bisect_left(range(_MOST_ROWS), WANTED_POWER, lo=2, key=power_with)
        return power_with(count), needed if needed < _MOST_ROWS else None

    @property
    def _level(self) -> float:
        return float(self.emulator.mean[self.samples.live].mean())

    def _average(self) -> Contrasts:
        if self.regression:
            return self.regression.terms[0].effect
        live, sim = self.samples.sides
        if self.distribution == "binary":
            overall = self.overall()
            dof, low, high = math.inf, overall.low, overall.high
        else:
            test = effects.t_test(live, sim)
            dof, (low, high) = test.df, test.confidence_interval(1 - self.alpha)
        error = (high - low) / (2 * stats.t.isf(self.alpha / 2, dof))
        return Contrasts(np.array([live.mean() - sim.mean()]), np.array([error]), dof)

    def _power(self, shift: float, dof: float) -> float:
        """Of a two-sided t test against a shift of so many standard errors."""
        dof = min(dof, 1e6)
        critical = stats.t.isf(self.alpha / 2, dof)
        return float(stats.ncf.sf(critical**2, 1, dof, min(shift, 1e4) ** 2 + 1e-12))

    def _in_units(self, bounds: np.ndarray, level: np.ndarray | float) -> list[list[float]]:
        if self.distribution == "skewed":
            with np.errstate(over="ignore"):
                bounds = np.exp(np.reshape(level, (-1, 1))) * np.expm1(bounds)
        return (np.clip(bounds, -1, 1) if self.distribution == "binary" else bounds).tolist()
