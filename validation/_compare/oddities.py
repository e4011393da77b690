"""Faults of the table that a reader could take for faults of the model."""

from collections.abc import Iterator

import numpy as np

from validation._compare.evidence import ComparedUnits

_FEWEST_ROWS = 10
_LEAD_OVER_NEXT = 5
_FEW_DISTINCT, _MANY_DISTINCT = 0.6, 0.9  # shares of the rows


def oddities(data: ComparedUnits) -> Iterator[str]:
    if data.distribution in ("binary", "categorical"):
        return
    samples = data.samples
    sides = {"live": np.flatnonzero(samples.live), "simulated": np.flatnonzero(~samples.live)}
    sizes = np.abs(data.reference.scatter(samples.values))
    for name, rows in sides.items():
        if len(rows) >= _FEWEST_ROWS:
            second, first = rows[np.argsort(sizes[rows])[-2:]]
            if sizes[first] > _LEAD_OVER_NEXT * sizes[second] > 0:
                where = f" at {samples.describe(first)}" if samples.factors else ""
                yield (
                    f"One {name} row, {samples.values[first]:g}{where}, lies far beyond all others."
                    " It was kept, and it moves the mean and widens the intervals. Check it."
                )
    # Equally many of each side, since more rows repeat more often.
    count = min(map(len, sides.values()))
    if count >= _FEWEST_ROWS:
        distinct = {
            name: len(np.unique(samples.values[rows[np.arange(count) * len(rows) // count]]))
            for name, rows in sides.items()
        }
        coarse, fine = sorted(distinct, key=distinct.__getitem__)
        repeats = 1 < distinct[coarse] <= _FEW_DISTINCT * count
        if repeats and distinct[fine] >= _MANY_DISTINCT * count:
            yield (
                f"The {coarse} values repeat far more than the {fine} ones. Rounding on one side"
                " only, or rows that were entered twice, can show as a difference."
            )
