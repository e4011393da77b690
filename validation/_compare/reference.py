"""What each live row is held against, and the cells in which the difference is judged."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from validation._compare.bridge import Bridge, bridge
from validation._rows.samples import Samples, group_means, group_numbers, is_numeric, rows_by_group

# Live rows that each have their own condition are pooled, if they fill five cells of ten.
_CELL_ROWS, _FEWEST_TO_POOL = 10, 50
_MOST_SETTINGS = 12  # a factor with more values than this is taken as continuous


def summed(
    values: np.ndarray | float, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]
) -> sparse.csr_array:
    """A table of the sums of the values that fall in each row and column."""
    return sparse.csr_array((np.broadcast_to(values, rows.shape), (rows, columns)), shape)


def ratio(top: np.ndarray | float, bottom: np.ndarray) -> np.ndarray:
    """Zero where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.inf)


@dataclass(frozen=True, eq=False)
class Reference:
    """The simulation's mean in each condition: its own rows' if it has any, or else bridged."""

    samples: Samples
    stated: float | None = None
    """A mean that stands in for the simulation."""

    @cached_property
    def sim_rows(self) -> np.ndarray:
        return np.bincount(self.samples.condition, ~self.samples.live)

    @cached_property
    def matched(self) -> np.ndarray:
        """For each row, whether its condition was simulated."""
        return self.sim_rows[self.samples.condition] > 0

    @cached_property
    def bridge(self) -> Bridge | None:
        factors = self.samples.factors.values()
        numeric = [levels for levels in factors if is_numeric(levels)]
        if self.matched.all() or not numeric or self.stated is not None:
            return None
        first = np.unique(self.samples.condition, return_index=True)[1]
        # A number stays a named level if the live rows use only a few that the simulation has.
        free = [levels for levels in numeric if not self._is_setting(levels)] or numeric
        fixed = [levels[first] for levels in factors if not any(levels is one for one in free)]
        families = group_numbers(np.zeros(len(first)), *fixed)
        return bridge(np.column_stack(free)[first], families, self.sim_rows)

    @cached_property
    def weights(self) -> sparse.csr_array:
        return self._own_or("quadratic")

    @cached_property
    def nearness(self) -> sparse.csr_array:
        return self._own_or("nearness")

    @property
    def covered(self) -> np.ndarray:
        """For each row, whether the simulation says anything of its condition."""
        reached = self.nearness.sum(axis=1)[self.samples.condition] > 0
        return reached | (self.stated is not None)

    def sim_means(self, values: np.ndarray) -> np.ndarray:
        sums = np.bincount(self.samples.condition, values * ~self.samples.live)
        return ratio(sums, self.sim_rows)

    def expected(self, values: np.ndarray) -> np.ndarray:
        """In each condition."""
        return self.weights @ self.sim_means(values) + (self.stated or 0.0)

    def departures(self, values: np.ndarray) -> np.ndarray:
        """Of each row from the simulation's mean. Rounding error becomes zero."""
        rest = values - self.expected(values)[self.samples.condition]
        return np.where(np.abs(rest) > 1e-13 * np.abs(values).max(), rest, 0.0)

    def off_the_curve(self, values: np.ndarray) -> np.ndarray:
        """How far each simulated condition's mean lies from what its neighbours suggest."""
        if self.bridge is None:
            return np.zeros(len(self.sim_rows))
        means, fit = self.sim_means(values), self.bridge.quadratic
        left = 1 - 2 * fit.diagonal() + fit.power(2).sum(axis=1)  # the share of noise that stays
        usable = (fit.sum(axis=1) > 0.5) & (self.sim_rows > 0) & (left > 1e-6)
        return ratio(means - fit @ means, np.sqrt(np.abs(left)) * usable)

    def scatter(self, values: np.ndarray) -> np.ndarray:
        """Each row's own noise, as large as it was before a mean was taken out."""
        live, condition = self.samples.live, self.samples.condition
        rest, count = self.departures(values), self.sim_rows[condition]
        rest[live] -= group_means(rest[live], self.cell)
        count[live] = np.bincount(self.cell)[self.cell]
        alone = np.where(live, 0.0, self.off_the_curve(values)[condition])
        return np.where(count > 1, rest * np.sqrt(ratio(count, count - 1)), alone)

    def nearby(self, values: np.ndarray) -> np.ndarray:
        """For each condition, the mean of the simulated rows in it or around it."""
        return self.nearness @ self.sim_means(values)

    def allowance(self, values: np.ndarray) -> np.ndarray:
        """For each cell, how wrong the bridge may be: its curvature, and misfit beyond noise."""
        if self.bridge is None:
            return np.zeros(self.membership.shape[0])
        curvature = (self.weights - self._own_or("linear")) @ self.sim_means(values)
        noise = ratio(self.sim_means(self.scatter(values) ** 2), self.sim_rows)
        excess = self.nearness @ (self.off_the_curve(values) ** 2 - 3 * noise)
        misfit = np.sqrt(np.maximum(excess, 0)) * (self.sim_rows == 0)
        return np.abs(self.membership @ curvature) + self.membership @ misfit

    @cached_property
    def continuous(self) -> list[str]:
        """The factors over which live rows are pooled into cells."""
        live = self.samples[self.samples.live]
        if len(live) < _FEWEST_TO_POOL or np.median(np.bincount(live.condition)) > 1:
            return []
        return [
            name
            for name, levels in live.factors.items()
            if is_numeric(levels) and len(np.unique(levels)) > _MOST_SETTINGS
        ]

    @cached_property
    def cell(self) -> np.ndarray:
        """For each live row: its condition, or its stretch of the continuous factors."""
        live = self.samples[self.samples.live]
        fixed = [levels for name, levels in live.factors.items() if name not in self.continuous]
        cell = group_numbers(np.zeros(len(live)), *fixed)
        if self.continuous:
            places = np.column_stack([live.factors[name] for name in self.continuous])
            fewest = max(_CELL_ROWS, int(len(live) ** (2 / 3) / 2))
            parts = [part for rows in rows_by_group(cell) for part in _halved(rows, places, fewest)]
            for number, rows in enumerate(parts):
                cell[rows] = number
        return cell

    @cached_property
    def membership(self) -> sparse.csr_array:
        """(cell, condition): the share of the cell's live rows that are in the condition."""
        shape = self.cell.max() + 1, len(self.sim_rows)
        condition = self.samples.condition[self.samples.live]
        return summed(1 / np.bincount(self.cell)[self.cell], self.cell, condition, shape)

    @cached_property
    def cell_names(self) -> list[str]:
        live = np.flatnonzero(self.samples.live)
        return [self.samples.describe(live[rows]) for rows in rows_by_group(self.cell)]

    def _is_setting(self, levels: np.ndarray) -> bool:
        live, sim = (np.unique(levels[side]) for side in (self.samples.live, ~self.samples.live))
        return len(sim) <= _MOST_SETTINGS and bool(np.isin(live, sim).all())

    def _own_or(self, part: str) -> sparse.csr_array:
        own = sparse.diags_array((self.sim_rows > 0).astype(float), format="csr")
        if self.bridge is None:
            return own
        return (own + getattr(self.bridge, part) * (self.sim_rows == 0)[:, None]).tocsr()


def _halved(rows: np.ndarray, places: np.ndarray, fewest: int) -> list[np.ndarray]:
    """Split along the widest factor, for as long as both halves keep enough rows."""
    along = places[rows, np.argmax(np.ptp(places[rows], axis=0) / np.ptp(places, axis=0))]
    lower = along <= np.median(along)
    if min(lower.sum(), (~lower).sum()) < fewest:
        return [rows]
    return _halved(rows[lower], places, fewest) + _halved(rows[~lower], places, fewest)
