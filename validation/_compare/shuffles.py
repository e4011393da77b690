"""Null distributions, made by shuffling the source labels within each condition.

If the simulation is valid, it is chance which rows of a condition are the live ones. That holds
for any shape of distribution, with ties, and when live rows share their simulated reference.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special, stats

from validation._rows.samples import Samples, group_means, group_numbers
from validation._rows.surface import residuals

Statistic = Callable[["Shuffles", np.ndarray], np.ndarray]
"""Of labels (shuffle, row), which are true for the live rows. Large values are extreme."""

_CELLS_AT_ONCE = 1_000_000
_CELLS_IN_ALL = 20_000_000


class Shuffles:
    """The rows, scaled by condition and sorted by condition and value."""

    def __init__(self, samples: Samples, alpha: float, seed: int) -> None:
        strata = samples.condition * samples.matched
        values = samples.values
        if samples.factors:
            values = residuals(samples)
            values = _ratio(values, np.sqrt(group_means(values**2, strata))).round(10)
        order = np.lexsort((values, strata))
        self.values, self.strata, self.live = values[order], strata[order], samples.live[order]
        self.count = int(np.clip(_CELLS_IN_ALL // len(values), 20 / alpha, 100 / alpha))
        self._seed = seed
        self._results: dict[Statistic, np.ndarray] = {}

    @property
    def sides(self) -> tuple[np.ndarray, np.ndarray]:
        return self.values[self.live], self.values[~self.live]

    @cached_property
    def sizes(self) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of live and of simulated rows in each condition."""
        return np.bincount(self.strata, self.live), np.bincount(self.strata, ~self.live)

    def results(self, statistic: Statistic) -> np.ndarray:
        """The statistic of the true labels, then of each shuffle. All see the same shuffles."""
        if statistic not in self._results:
            random = np.random.default_rng(self._seed)
            parts = [statistic(self, self.live[None])]
            batch = max(1, _CELLS_AT_ONCE // len(self.live))
            for done in range(1, self.count, batch):
                noise = random.random((min(batch, self.count - done), len(self.live)))
                parts.append(statistic(self, self.live[np.argsort(self.strata + noise)]))
            self._results[statistic] = np.concatenate(parts)
        return self._results[statistic]

    def observed(self, statistic: Statistic) -> float:
        return float(statistic(self, self.live[None])[0])

    def p_value(self, statistic: Statistic) -> float:
        return float(share_as_large(self.results(statistic))[0])


def share_as_large(results: np.ndarray) -> np.ndarray:
    """For each result, the share of all that are at least as large, but for rounding error."""
    return 1 - np.searchsorted(np.sort(results), results - 1e-9 * np.abs(results)) / len(results)


def welch_t(rows: Shuffles, labels: np.ndarray) -> np.ndarray:
    (live_mean, live_variance), (sim_mean, sim_variance) = (
        _moments(rows.values, side) for side in (labels, ~labels)
    )
    variance = live_variance / rows.live.sum() + sim_variance / (~rows.live).sum()
    # The floor keeps two constant sides, which are as far apart as can be, finite and extreme.
    return _ratio(np.abs(live_mean - sim_mean), np.sqrt(variance + 1e-12 * rows.values.var()))


def ks_distance(rows: Shuffles, labels: np.ndarray) -> np.ndarray:
    return np.abs(_cdf(rows.values, labels) - _cdf(rows.values, ~labels)).max(axis=1)


def distance_from_normal(rows: Shuffles, labels: np.ndarray) -> np.ndarray:
    """The one-sample K-S distance of the live rows from a normal fitted to the simulated ones."""
    mean, variance = _moments(rows.values, ~labels)
    centred = np.unique(rows.values) - rows.values.mean() - mean[:, None]
    normal = special.ndtr(centred / np.sqrt(variance[:, None] + 1e-12 * rows.values.var() + 1e-300))
    after = _cdf(rows.values, labels)
    before = np.pad(after[:, :-1], ((0, 0), (1, 0)))
    return np.maximum(after - normal, normal - before).max(axis=1)


def rank_shift(rows: Shuffles, labels: np.ndarray) -> np.ndarray:
    ranks = stats.rankdata(rows.values)
    return np.abs(labels @ (ranks - group_means(ranks, rows.strata)))


def mean_square(rows: Shuffles, labels: np.ndarray) -> np.ndarray:
    squares = (rows.values - rows.values.mean()) ** 2
    return _ratio(labels @ squares / rows.live.sum(), squares.mean())


def class_counts(rows: Shuffles, labels: np.ndarray) -> np.ndarray:
    """Rows in each of up to ten equally full classes, about five of the smaller side to a class."""
    count = np.clip(min(map(len, rows.sides)) // 5, 2, 10)
    classes = group_numbers((stats.rankdata(rows.values) - 0.5) * count // len(rows.values))
    return labels @ np.eye(classes.max() + 1)[classes]


def chi_square(rows: Shuffles, labels: np.ndarray) -> np.ndarray:
    live, sim = class_counts(rows, labels), class_counts(rows, ~labels)
    shares = np.array([rows.live.mean(), 1 - rows.live.mean()])[:, None, None]
    return stats.chisquare([live, sim], shares * (live + sim), axis=0).statistic.sum(axis=1)


def sim_rows_above(rows: Shuffles, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each live row: the simulated rows of its condition above it, and in all. Ties halve."""
    so_far = np.pad(np.cumsum(~labels, axis=1), ((0, 0), (1, 0)))
    ties = group_numbers(rows.strata, rows.values)
    tie_start, tie_end = np.searchsorted(ties, ties), np.searchsorted(ties, ties, "right")
    end = np.searchsorted(rows.strata, rows.strata, "right")
    above = so_far[:, end] - (so_far[:, tie_start] + so_far[:, tie_end]) / 2
    total = np.broadcast_to(rows.sizes[1][rows.strata], labels.shape)
    return above[labels].reshape(len(labels), -1), total[labels].reshape(len(labels), -1)


def p_tails(rows: Shuffles, labels: np.ndarray) -> np.ndarray:
    """Each live row's upper and lower tail. The row itself counts, so neither is ever 0."""
    above, total = sim_rows_above(rows, labels)
    return (1 + np.array([above, total - above])) / (1 + total)


def fisher_either_way(rows: Shuffles, labels: np.ndarray) -> np.ndarray:
    return stats.combine_pvalues(p_tails(rows, labels), axis=-1).statistic.max(axis=0)


def _moments(values: np.ndarray, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The members' mean, measured from that of all values, and their variance."""
    centred, count = values - values.mean(), members[0].sum()
    mean = members @ centred / count
    return mean, np.maximum(members @ centred**2 - count * mean**2, 0) / max(count - 1, 1)


def _cdf(values: np.ndarray, members: np.ndarray) -> np.ndarray:
    """The members' distribution function at each distinct value."""
    ends = np.cumsum(np.unique(values, return_counts=True)[1]) - 1
    return np.cumsum(members[:, np.argsort(values)], axis=1)[:, ends] / members[0].sum()


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom > 0, bottom, 1.0)
