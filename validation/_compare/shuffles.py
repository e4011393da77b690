"""Null distributions, made by shuffling the source labels among like units.

If the simulation is valid, it is chance which of the units in the same conditions are the live
ones. That holds for any distribution, any spread in each condition, and any correlation in a run.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from scipy import special

from validation._compare.reference import Reference, ratio, summed
from validation._compare.units import Units
from validation._rows.samples import group_numbers, rows_by_group

_CELLS_AT_ONCE, _CELLS_IN_ALL = 1_000_000, 20_000_000
_LIKE_LENGTH = 1.1  # longer runs have steadier means, so they are cut to the other source's length


class Shuffles:
    """`rows` take part, and `cell` has the condition of each of them."""

    def __init__(self, reference: Reference, units: Units, alpha: float, seed: int) -> None:
        samples = reference.samples
        self.bridged = bool(reference.matched[samples.live].mean() < 0.5)
        condition = samples.condition * (not self.bridged)
        rows = np.flatnonzero(samples.shares(condition))
        if units.kind != "row":
            if samples.time is not None:
                rows = rows[np.argsort(samples.time[rows], kind="stable")]
            rows = rows[_of_like_length(condition[rows], units.number[rows], samples.live[rows])]
        self.rows, self.cell, self.unit = rows, group_numbers(condition[rows]), units.number[rows]
        self._live = np.bincount(units.number, samples.live) > 0
        self._strata = _strata(self.unit, self.cell, self._live)
        live, sim = (np.bincount(self._strata, side) for side in (self._live, ~self._live))
        self.log_ways = float(-(np.log(live + sim + 1) + special.betaln(live + 1, sim + 1)).sum())
        movable = samples.live[rows] & (sim[self._strata[self.unit]] > 0)
        self.use_most_rows = bool(2 * movable.sum() >= samples.live.sum())
        # Of all the ways to label the units, the two most extreme must be rare enough to reject.
        self.could_reject = self.log_ways >= math.log(2 / alpha) - 1e-9
        self.in_pairs = bool(np.median((live + sim)[live > 0]) <= 2)
        self._count = int(np.clip(_CELLS_IN_ALL // len(rows), 20 / alpha, 50 / alpha))
        self._seed = seed

    @property
    def true_labels(self) -> np.ndarray:
        return self._live

    def results(self, statistic: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Of labels (shuffle, unit): the true ones, then the same shuffles for every statistic."""
        small = self._count * len(self._live) <= _CELLS_IN_ALL
        return np.concatenate(
            [statistic(labels) for labels in (self._kept if small else self._all())]
        )

    @cached_property
    def _kept(self) -> list[np.ndarray]:
        return list(self._all())

    def _all(self) -> Iterator[np.ndarray]:
        batch = max(1, _CELLS_AT_ONCE // max(len(self.rows), len(self._live)))
        if self.log_ways <= math.log(self._count):
            labels = self._every_way()
            yield from np.array_split(labels, math.ceil(len(labels) / batch))
            return
        random, order = np.random.default_rng(self._seed), np.argsort(self._strata, kind="stable")
        strata, live, back = self._strata[order], self._live[order], np.argsort(order)
        for done in range(0, self._count, batch):
            noise = random.random((min(batch, self._count - done), len(live)))
            labels = live[np.argsort(strata + noise)][:, back]
            if not done:
                labels[0] = self._live
            yield labels

    def _every_way(self) -> np.ndarray:
        # With each stratum's live units in front, the first combination is the true one.
        groups = [g[np.argsort(~self._live[g], kind="stable")] for g in rows_by_group(self._strata)]
        choices = (itertools.combinations(group, self._live[group].sum()) for group in groups)
        ways = np.array([list(itertools.chain(*way)) for way in itertools.product(*choices)])
        labels = np.zeros((len(ways), len(self._live)), bool)
        np.put_along_axis(labels, ways, True, axis=1)
        return labels


def share_as_large(results: np.ndarray) -> np.ndarray:
    """For each result, the share of all that are at least as large, but for rounding error."""
    return 1 - np.searchsorted(np.sort(results), results - 1e-9 * np.abs(results)) / len(results)


def extremity(results: np.ndarray) -> np.ndarray:
    """For results (statistic, shuffle): each shuffle's best rank, with ties broken by size."""
    ranks = np.array([share_as_large(row) for row in results]) * results.shape[1]
    spread = results.std(axis=1, keepdims=True)
    spread *= spread > 1e-9 * np.abs(results).max(axis=1, keepdims=True)
    sizes = ratio(results - results.mean(axis=1, keepdims=True), spread)
    return (np.arctan(sizes) / np.pi - ranks).max(axis=0)


def _of_like_length(condition: np.ndarray, unit: np.ndarray, live: np.ndarray) -> np.ndarray:
    """Marks the rows to keep, so that neither source has more to a unit in any condition."""
    pair = group_numbers(condition, unit)
    size, order = np.bincount(pair), np.argsort(pair, kind="stable")
    place = np.empty(len(pair), int)
    place[order] = np.arange(len(pair)) - (np.cumsum(size) - size)[pair[order]]
    shorter, longer = np.sort(
        [
            ratio(np.bincount(condition, side), np.bincount(condition, side / size[pair]))
            for side in (live, ~live)
        ],
        axis=0,
    )
    return place < np.where(longer > _LIKE_LENGTH * shorter, shorter.round(), np.inf)[condition]


def _strata(unit: np.ndarray, cell: np.ndarray, live: np.ndarray) -> np.ndarray:
    """For each unit, a number that it shares with those that cover much the same cells."""
    strata = -1 - np.arange(len(live))
    strata[unit] = cell
    if (strata[unit] == cell).all():
        return group_numbers(strata)
    covers = (summed(1.0, unit, cell, (len(live), cell.max() + 1)) > 0).astype(float)
    strata, sizes = -1 - np.arange(len(live)), covers.sum(axis=1)
    for first in np.flatnonzero(live & (sizes > 0)):
        if strata[first] < 0:
            common = covers @ covers[[first]].toarray()[0]
            strata[(strata < 0) & (2 * common > sizes + sizes[first] - common)] = first
    return group_numbers(strata)
