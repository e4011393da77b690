"""How far the live mean lies from the simulated one, in each cell and in any blend of cells.

No model joins the cells. Each has its own mean and spread, and rows of one unit count together.
"""

import bisect
import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse, special

from validation._compare.reference import Reference, ratio, summed
from validation._compare.result import Alternative
from validation._compare.units import Units
from validation._estimate import Estimate

WANTED_POWER = 0.8
_MOST_UNITS = 10**9
_LOAN = 4  # a few units can agree by luck, so the other source's spread counts as this many more
_TAIL = 0.6  # how much heavier than normal the tails of one unit may be


class Contrasts(NamedTuple):
    """Values of live minus simulated, each with what its interval needs."""

    value: np.ndarray
    error: np.ndarray
    dof: np.ndarray
    skewness: np.ndarray
    allowance: np.ndarray
    units: np.ndarray
    error_seen: np.ndarray
    """No less than `error`, nor than lone live units show by differing from each other."""

    def bounds(self, alpha: float) -> np.ndarray:
        """Rows of value, low and high: Welch's interval, lengthened on the side of a long tail."""
        t, tail = special.stdtrit(self.dof, 1 - alpha / 2), self._tail(alpha)
        below, above = (
            (t + np.maximum(s * tail, 0)) * self.error + self.allowance for s in (-1, 1)
        )
        return np.column_stack([self.value, self.value - below, self.value + above])

    def _tail(self, alpha: float) -> np.ndarray:
        """Twice Johnson's term, since the samples that mislead also understate their skewness."""
        return self.skewness * (2 * special.ndtri(alpha / 2) ** 2 + 1) / 3

    def t(self, error: np.ndarray) -> np.ndarray:
        return np.sign(self.value) * np.maximum(np.abs(self.value) - self.allowance, 0) / error

    def normal_p(self) -> np.ndarray:
        return 2 * special.stdtr(self.dof, -np.abs(self.t(self.error)))

    def cautious_p(self, alternative: Alternative = "two-sided") -> np.ndarray:
        """Of a t that is tempered as in Bernstein's inequality, for tails that few units hide."""
        t, tail = self.t(self.error_seen), self._tail(0.05)
        t = np.where(t * tail < 0, np.sign(t) * np.maximum(np.abs(t) - np.abs(tail), 0), t)
        below = special.stdtr(self.dof, t / np.sqrt(1 + _TAIL * np.abs(t) / np.sqrt(self.units)))
        sides = {"less": below, "greater": 1 - below}
        return sides.get(alternative, 2 * np.minimum(below, 1 - below))


class _Side:
    """One source's part in each cell's mean. `share` and `pull` are (cell, unit)."""

    def __init__(self, share: sparse.csr_array, pull: sparse.csr_array, rows: np.ndarray) -> None:
        self.share, self.pull, self.rows = abs(share), pull, rows
        self.lone = (self.share > 1e-12).sum(axis=1) <= 1
        self.units = ratio(1.0, share.power(2).sum(axis=1))
        self.dof = np.where(self.lone, 0, np.maximum(self.units - 1, 1))
        self.variance = pull.power(2).sum(axis=1)

    def loan_to(self, other: "_Side") -> np.ndarray:
        """The multiple of this side's pulls that makes up for the other's too small spread."""
        longer = np.maximum(ratio(self.rows * other.units, other.rows * self.units), 1)
        lack = ratio(self.variance * self.units * longer, other.units) - other.variance
        return np.sqrt(ratio(np.maximum(lack, 0) * _LOAN / (other.dof + _LOAN), self.variance))


class Difference:
    """Of the means of `values`, which are shares if they hold only 0 and 1."""

    def __init__(self, values: np.ndarray, reference: Reference, units: Units) -> None:
        self.values, self.reference = values, reference
        live, cell = reference.samples.live, reference.cell
        self.is_share = bool(np.isin(values, (0, 1)).all())
        gaps = np.concatenate([np.diff(np.unique(values[side])) for side in (live, ~live)])
        has_ties = 0 < len(gaps) < len(values) - 2
        self._step = 1.0 if self.is_share else gaps.min() if has_ties else 0.0

        departures, rows = reference.departures(values), np.bincount(cell)
        self._means = np.bincount(cell, departures[live]) / rows
        rest = departures[live] - self._means[cell]
        self.live = _Side(*_pulls(rest, cell, units.number[live], len(rows), len(values)), rows)
        self.sim = self._sim_side(departures, units)
        self._loans = self.live.loan_to(self.sim), self.sim.loan_to(self.live)
        self._allowance = reference.allowance(values)
        # Where a cell has one live unit, only the other such cells can show how those scatter.
        lone, count = self.live.lone, self.live.lone.sum()
        apart = lone * (self._means - self._means @ lone / max(count, 1))
        self._apart = (
            self.live.share * (apart * math.sqrt(count / max(count - 1, 1)))[:, None]
        ).tocsr()
        self.cells = self.blend(sparse.eye_array(len(rows), format="csr"))
        self.overall = self.blend(rows[None] / rows.sum())

    def _sim_side(self, departures: np.ndarray, units: Units) -> _Side:
        reference, sim = self.reference, ~self.reference.samples.live
        condition, shape = reference.samples.condition[sim], (len(reference.sim_rows), len(sim))
        share, pull = _pulls(departures[sim], condition, units.number[sim], *shape)
        lone = np.diff(share.indptr) == 1
        pull = pull + share * (lone * reference.off_the_curve(self.values))[:, None]
        blend = reference.membership @ reference.weights
        rows = ratio(1.0, blend.power(2) @ ratio(1.0, reference.sim_rows))
        return _Side(blend @ share, -(blend @ pull), rows)

    def blend(self, weights: np.ndarray | sparse.csr_array) -> Contrasts:
        """For weights (contrast, cell)."""
        blend = sparse.csr_array(weights)
        size, squares = abs(blend), blend.power(2)
        total, variance, doubt, third = size.sum(axis=1), 0.0, 0.0, 0.0
        members = [((size @ side.share) > 1e-12).sum(axis=1) for side in (self.live, self.sim)]
        for side, loan, count in zip((self.live, self.sim), self._loans, members, strict=True):
            pulls = blend @ side.pull
            own = pulls.power(2).sum(axis=1) + _squares(blend * loan, side.pull)
            in_cells = side.variance * (1 + loan**2)
            by_cell = ratio(
                (squares @ in_cells) ** 2, squares.power(2) @ ratio(in_cells**2, side.dof)
            )
            # Values that come in steps can all agree by luck. This gives the rule of three.
            trials = ratio(total**2, squares @ ratio(1.0, side.rows))
            steps = 2 * ratio(self._step * total, np.where(own > 0, trials, count)) ** 2
            variance = variance + own + steps * (count > 1)
            doubt = doubt + ratio(own**2, np.minimum(by_cell, count - 1))
            third = third + pulls.power(3).sum(axis=1)
        unreplicated = self.live.lone & self.sim.lone
        paired = _squares(blend * unreplicated, self._apart)
        pairs = ((size * unreplicated @ self.live.share) > 0).sum(axis=1)
        variance, doubt = variance + paired, doubt + ratio(paired**2, pairs - 1.0)
        error = np.sqrt(np.where((variance > 0) & (pairs != 1), variance, np.nan))
        most = np.maximum(members[0] + members[1] - 2, members[0] - 1)
        dof = np.minimum(np.where(doubt > 0, ratio(variance**2, doubt), np.inf), most)
        return Contrasts(
            blend @ self._means,
            error,
            np.where(dof > 0, dof, np.nan),
            third / error**3,
            size @ self._allowance,
            np.where(members[1] > 0, np.minimum(*members), members[0]),
            np.maximum(error, np.sqrt(_squares(blend, self._apart))),
        )

    def estimates(self, names: list[str], contrasts: Contrasts, alpha: float) -> list[Estimate]:
        bounds = contrasts.bounds(alpha)
        if self.is_share and (np.abs(contrasts.value) <= 1).all():
            bounds = np.clip(bounds, -1, 1)
        return [Estimate(name, *row) for name, row in zip(names, bounds.tolist(), strict=True)]

    def detectable(self, alpha: float) -> float:
        """The overall difference that a t test on this much data finds four times in five."""
        (error,), (dof,) = self.overall.error, self.overall.dof
        if not error * dof > 0:
            return math.nan
        shift = optimize.brentq(lambda shift: _power(shift, dof, alpha) - WANTED_POWER, 0, 1e4)
        return float(shift * error + self.overall.allowance[0])

    def power(self, margin: float, count: int, alpha: float) -> tuple[float | None, int | None]:
        """Against the margin with `count` live units, and the number that gives the wanted one."""
        (error,), (dof,) = self.overall.error, self.overall.dof
        if not error * dof > 0:
            return None, None
        shift = max(margin - self.overall.allowance[0], 0) / error

        def power_with(units: int) -> float:
            return _power(shift * math.sqrt(units / count), max(dof * units / count, 1), alpha)

        needed = bisect.bisect_left(range(_MOST_UNITS), WANTED_POWER, lo=2, key=power_with)
        return power_with(count), needed if needed < _MOST_UNITS else None


def _pulls(
    rest: np.ndarray, group: np.ndarray, unit: np.ndarray, *shape: int
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Each unit's share of each group's rows, and its pull on that group's mean."""
    size = np.bincount(group)[group]
    pair = np.unique(group * shape[1] + unit, return_inverse=True)[1]
    others = 1 - np.bincount(pair)[pair] / size  # the mean has absorbed the unit's own share
    share, pull = (
        summed(part / size, group, unit, (shape[0], shape[1]))
        for part in (1.0, ratio(rest, np.sqrt(others)))
    )
    return share, pull


def _squares(blend: sparse.csr_array, pulls: sparse.csr_array) -> np.ndarray:
    return (blend @ pulls).power(2).sum(axis=1)


def _power(shift: float, dof: float, alpha: float) -> float:
    """Of a two-sided t test against a shift of so many standard errors."""
    dof = min(dof, 1e6)
    critical = special.stdtrit(dof, alpha / 2)
    miss = special.ncfdtr(1, dof, min(shift, 1e4) ** 2 + 1e-12, critical**2)
    return 1.0 if math.isnan(miss) else float(1 - miss)
