"""The correlation between each two metrics, in each curve."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from validation._scoring.exact import sigmas_of
from validation._scoring.grid import Grid, by_curve, chunks
from validation._scoring.lines import FEWEST_SAMPLES

MOST_METRICS = 100
_MOST_VALUES = 4_000_000  # kept of one metric; a large ensemble keeps the middle of its pass
_AS_ONE = 0.95  # closer correlations tell only how many digits were logged
_STEPS_PER_RMS = 24  # a byte holds five times the rms


@dataclass(frozen=True, eq=False)
class Coupling:
    """The pairs of metrics, as one clue."""

    largest: np.ndarray
    """(curve, 1): the sigmas of each curve's most unusual pair."""
    n_pairs: int
    pair: tuple[str, str]
    """The observation's most unusual one."""
    observed_correlation: float
    runs_correlation: float


def packed(innovations: Grid, kept: np.ndarray) -> np.ndarray:
    """A metric's innovations as bytes on the whole time grid, to hold while the others are read."""
    start = max(0, len(kept) - max(FEWEST_SAMPLES, _MOST_VALUES // len(innovations))) // 2
    middle_times, places = slice(start, len(kept) - start), np.cumsum(kept) - 1
    middle = np.empty((len(innovations), len(kept) - 2 * start), np.int8)
    for rows, some in by_curve(innovations):
        rms = np.sqrt(np.vecdot(some, some) / some.shape[1])[:, None] + 1e-30
        steps = np.clip(np.rint(some * (_STEPS_PER_RMS / rms)), -127, 127).astype(np.int8)
        middle[rows] = steps.take(places[middle_times], axis=1) * kept[middle_times]
    return middle


def coupling_of(innovations: dict[str, np.ndarray], derived: Collection[str]) -> Coupling | None:
    """`innovations` are packed. Two `derived` metrics make no pair: their sources say it all.

    Only metrics of the same length share their times.
    """
    shape = max((values.shape for values in innovations.values()), default=(0, 0))
    names = [name for name, values in innovations.items() if values.shape == shape]
    is_source = np.array([name not in derived for name in names], bool)
    first, second = np.nonzero(np.triu(is_source | is_source[:, None], 1))
    if not len(first) or shape[1] < FEWEST_SAMPLES:
        return None
    correlations = np.vstack(
        [block[:, first, second] for block in _correlations([innovations[n] for n in names])]
    )
    largest, observed = np.full(shape[0], np.nan), []
    for pairs in chunks(len(first), shape[0]):
        fisher = np.arctanh(np.clip(correlations[:, pairs], -_AS_ONE, _AS_ONE), dtype=float)
        # Two metrics that move as one have no spread to speak of, and are given that of chance.
        sigmas = np.abs(sigmas_of(fisher, least_spread=1 / np.sqrt(shape[1])))
        largest = np.fmax(largest, np.fmax.reduce(sigmas, axis=1))
        observed.append(sigmas[0])
    if np.isnan(largest[0]):
        return None
    worst = int(np.nanargmax(np.concatenate(observed)))
    return Coupling(
        largest[:, None],
        len(first),
        (names[first[worst]], names[second[worst]]),
        float(correlations[0, worst]),
        float(np.median(np.nan_to_num(correlations[1:, worst]))),
    )


def _correlations(metrics: list[np.ndarray]) -> Iterator[np.ndarray]:
    """(curve, metric, metric), a few curves at a time."""
    n_curves, n_times = metrics[0].shape
    for rows in chunks(n_curves, n_times * len(metrics)):
        values = np.stack([metric[rows] for metric in metrics], axis=1, dtype=np.float32)
        products = values @ values.transpose(0, 2, 1)
        size = np.sqrt(np.diagonal(products, axis1=1, axis2=2))
        size = np.where(size > 0, size, np.nan)
        yield products / size[:, :, None] / size[:, None, :]
