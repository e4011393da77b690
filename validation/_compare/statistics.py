"""The statistics of the shuffled tests. Each takes labels (shuffle, row), true for live rows."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special, stats

from validation._compare.reference import Reference, ratio
from validation._compare.shuffles import Shuffles
from validation._rows.samples import group_means, group_numbers, rows_by_group

Statistic = Callable[["Scores", np.ndarray], np.ndarray]
_PRIOR = 2  # rows' worth of the usual spread that steady a small condition's own
_MOST_KERNELS = 1000


class Scores:
    """One response, scaled in each condition without regard to source, and sorted in each."""

    def __init__(self, values: np.ndarray, reference: Reference | None, shuffles: Shuffles) -> None:
        if reference and shuffles.bridged:
            sizes = np.abs(scatter := reference.scatter(values))
            usual = reference.nearby(sizes) + 0.2 * sizes[~reference.samples.live].mean()
            values = np.where(reference.samples.live, reference.departures(values), scatter)
            values = ratio(values, usual[reference.samples.condition])
        order = np.lexsort((values[shuffles.rows], shuffles.cell))
        self.shuffles, self.rows = shuffles, shuffles.rows[order]
        self.cell, self.unit = shuffles.cell[order], shuffles.unit[order]
        self.live, self.values = shuffles.true_labels[self.unit], values[self.rows]
        self.sizes = np.bincount(self.cell)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.scale = np.ones(len(self.sizes))
        if len(self.sizes) > 1:
            rest = self.values - group_means(self.values, self.cell)
            rest *= np.abs(rest) > 1e-13 * np.abs(self.values).max()
            self.scale = np.sqrt(self._steadied(self.by_cell(rest**2) / (self.sizes - 1)))
            self.values = (rest / self.scale[self.cell]).round(10)
        self._results: dict[Statistic, np.ndarray] = {}

    @property
    def sides(self) -> tuple[np.ndarray, np.ndarray]:
        return self.values[self.live], self.values[~self.live]

    @property
    def unit_counts(self) -> list[int]:
        return [len(np.unique(self.unit[side])) for side in (self.live, ~self.live)]

    @cached_property
    def tamed(self) -> np.ndarray:
        """Centred in each condition, and drawn in so that one wild row cannot hide the others."""
        low, middle, high = (
            self.values[self.starts + np.rint(share * (self.sizes - 1)).astype(int)]
            for share in (0.2, 0.5, 0.8)
        )
        spread = self._steadied(high - low, np.ptp(self.values))
        tamed = np.arcsinh((self.values - middle[self.cell]) / spread[self.cell])
        return tamed - group_means(tamed, self.cell)

    def by_cell(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts, axis=-1, dtype=float)

    def results(self, statistic: Statistic) -> np.ndarray:
        if statistic not in self._results:
            self._results[statistic] = self.shuffles.results(
                lambda labels: statistic(self, labels.take(self.unit, axis=1))
            )
        return self._results[statistic]

    def observed(self, statistic: Statistic) -> np.ndarray:
        return statistic(self, self.live[None])[0]

    def _steadied(self, spreads: np.ndarray, otherwise: float = 1.0) -> np.ndarray:
        usual = np.median(spreads[spreads > 0]) if spreads.any() else otherwise or 1.0
        return (self.sizes * spreads + _PRIOR * usual) / (self.sizes + _PRIOR)


# A statistic with a direction gives two columns: for live above simulated, and for live below.


def welch_t(rows: Scores, labels: np.ndarray) -> np.ndarray:
    (live_mean, live_variance, live), (sim_mean, sim_variance, sim) = (
        _moments(rows.values, side) for side in (labels, ~labels)
    )
    # The floor keeps two constant sides, which are as far apart as can be, finite and extreme.
    variance = live_variance / live + sim_variance / sim + 1e-12 * rows.values.var()
    return np.outer(ratio(live_mean - sim_mean, np.sqrt(variance)), [1, -1])


def ks_distance(rows: Scores, labels: np.ndarray) -> np.ndarray:
    live, sim, _ = _cdfs(rows.values, labels)
    return np.column_stack([(sim - live).max(axis=1), (live - sim).max(axis=1)])


def rank_shift(rows: Scores, labels: np.ndarray) -> np.ndarray:
    ranks = stats.rankdata(rows.values)
    return np.outer(labels @ (ranks - group_means(ranks, rows.cell)), [1, -1])


def fisher_mean(rows: Scores, labels: np.ndarray) -> np.ndarray:
    """Fisher's X for each live row, since shuffled runs may differ in length."""
    shuffle, above, total = sim_rows_above(rows, labels)
    sums = [np.bincount(shuffle, np.log(p_tail(part, total))) for part in (above, total - above)]
    return -2 * np.column_stack(sums) / np.bincount(shuffle)[:, None]


def anderson_darling(rows: Scores, labels: np.ndarray) -> np.ndarray:
    live, sim, pooled = _cdfs(rows.values, labels)
    weights = ratio(np.diff(pooled, prepend=0), pooled * (1 - pooled))
    return (live - sim) ** 2 @ weights * labels.sum(axis=1) * (~labels).mean(axis=1)


def distance_from_normal(rows: Scores, labels: np.ndarray) -> np.ndarray:
    """The one-sample K-S distance of the live rows from a normal fitted to the simulated ones."""
    mean, variance, _ = _moments(rows.values, ~labels)
    centred = np.unique(rows.values) - rows.values.mean() - mean[:, None]
    normal = special.ndtr(centred / np.sqrt(variance[:, None] + 1e-12 * rows.values.var() + 1e-300))
    after = _cdfs(rows.values, labels)[0]
    before = np.pad(after[:, :-1], ((0, 0), (1, 0)))
    return np.column_stack([(normal - before).max(axis=1), (after - normal).max(axis=1)])


def worst_shift(rows: Scores, labels: np.ndarray) -> np.ndarray:
    """The largest shift of the live rows in any one condition, in its standard errors."""
    live = rows.by_cell(labels)
    variance = rows.by_cell(rows.tamed**2) * live * (1 - live / rows.sizes) / (rows.sizes - 1)
    return ratio(np.abs(rows.by_cell(labels * rows.tamed)), np.sqrt(variance)).max(axis=1)


def log_misses(rows: Scores, labels: np.ndarray) -> np.ndarray:
    """The live rows' mean square about the simulated mean, in simulated variances, as a log."""
    live, first, second = (rows.by_cell(labels * rows.tamed**power) for power in range(3))
    sim, squares = rows.sizes - live, rows.by_cell(rows.tamed**2)
    mean = ratio(-first, sim)  # each condition sums to zero
    variance = (squares - second - sim * mean**2 + _PRIOR * squares / rows.sizes) / (sim + _PRIOR)
    misses = ratio(second - 2 * mean * first + live * mean**2, variance)
    return np.outer(np.log(misses.sum(axis=1) / live.sum(axis=1) + 1e-9), [1, -1])


def chi_square(classes: np.ndarray, rows: Scores, labels: np.ndarray) -> np.ndarray:
    """Pearson's statistic, with the counts that each condition leads one to expect."""
    members = np.eye(classes.max() + 1)[classes]
    shares = rows.by_cell(members.T).T / rows.sizes[:, None]
    live = rows.by_cell(labels)
    excess = (labels @ members - live @ shares) ** 2
    return (ratio(excess, live @ shares) + ratio(excess, (rows.sizes - live) @ shares)).sum(axis=1)


def sim_rows_above(rows: Scores, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each live row: its shuffle, and its condition's simulated rows above it and in all."""
    so_far = np.pad(np.cumsum(~labels, axis=1, dtype=np.int32), ((0, 0), (1, 0)))
    ties = group_numbers(rows.cell, rows.values)
    shuffle, row = np.nonzero(labels)
    edges = [np.searchsorted(ties, ties), np.searchsorted(ties, ties, "right")]
    edges += [rows.starts[rows.cell], (rows.starts + rows.sizes)[rows.cell]]
    tie_start, tie_end, start, end = (so_far[shuffle, edge[row]] for edge in edges)
    return shuffle, end - (tie_start + tie_end) / 2, end - start


def p_tail(beyond: np.ndarray, total: np.ndarray) -> np.ndarray:
    """The live row itself counts, so this is never 0."""
    return (1 + beyond) / (1 + total)


def remoteness(first: Scores, second: Scores, length: int) -> np.ndarray:
    """For each two-dimensional miss, how thinly the others of its condition lie around it."""
    points, result = np.zeros((length, 2)), np.zeros(length)
    points[first.rows, 0], points[second.rows, 1] = first.values, second.values
    for rows in (np.sort(first.rows[part]) for part in rows_by_group(first.cell)):
        centred = points[rows] - points[rows].mean(axis=0)
        axes, lengths, _ = np.linalg.svd(ratio(centred, centred.std(axis=0)), full_matrices=False)
        # Round, and in kernel widths by Scott's rule.
        places = axes[:, lengths > 1e-9 * lengths[0]] * len(rows) ** (1 / 2 + 1 / 6)
        kernels = np.random.default_rng(0).permutation(len(rows))[:_MOST_KERNELS]
        for part in np.array_split(np.arange(len(rows)), 1 + len(rows) // _MOST_KERNELS):
            squares = ((places[part, None] - places[kernels]) ** 2).sum(axis=-1)
            others = part[:, None] != kernels
            weights = others / others.sum(axis=1, keepdims=True)
            result[rows[part]] = -special.logsumexp(-squares / 2, axis=1, b=weights)
    return result.round(9)


def _moments(values: np.ndarray, members: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The members' mean, measured from that of all values, their variance and their number."""
    centred = values - values.mean()
    count, first, second = (members @ centred[:, None] ** np.arange(3)).T
    return first / count, np.maximum(second - first**2 / count, 0) / np.maximum(count - 1, 1), count


def _cdfs(values: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The live, simulated and pooled distribution functions at each distinct value."""
    pooled = np.cumsum(np.unique(values, return_counts=True)[1])
    live = np.cumsum(labels.take(np.argsort(values), axis=1), axis=1).take(pooled - 1, axis=1)
    sim = pooled - live
    return live / live[:, -1:], sim / sim[:, -1:], pooled / pooled[-1]
