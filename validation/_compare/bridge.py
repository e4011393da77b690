"""The simulation's mean between its own conditions, from local polynomials."""

import math
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy import sparse, spatial

_ROWS_PER_COEFFICIENT = 8
_WIDENINGS = 4
_OVERHANG = 0.05  # of a factor's span, since random conditions never quite reach its ends
_MOST_VARIANCE = 4.0  # of a prediction, in that of one condition's mean
_CELLS_AT_ONCE = 2_000_000


class Bridge(NamedTuple):
    """Weights (condition, simulated condition). A row is empty where nothing can be predicted."""

    quadratic: sparse.csr_array
    linear: sparse.csr_array
    """A cruder prediction. The gap between the two tells how far either can be trusted."""
    nearness: sparse.csr_array


def bridge(places: np.ndarray, families: np.ndarray, sim_rows: np.ndarray) -> Bridge:
    """For each condition: its numeric factors, its named levels as one number, and its sim rows."""
    entries = [np.zeros((5, 0))]
    for family in np.unique(families[sim_rows == 0]):
        members = np.flatnonzero(families == family)
        known = members[sim_rows[members] > 0]
        if len(known) and np.ptp(places[known], axis=0).any():
            entries += _within_family(places, members, known, sim_rows)
    target, source, *weights = np.hstack(entries)
    index, shape = (target.astype(int), source.astype(int)), (len(places), len(places))
    return Bridge(*(sparse.csr_array((part, index), shape) for part in weights))


def _within_family(
    places: np.ndarray, members: np.ndarray, known: np.ndarray, sim_rows: np.ndarray
) -> list[np.ndarray]:
    low, span = places[known].min(axis=0), np.ptp(places[known], axis=0)
    beyond = np.maximum(low - places[members], places[members] - low - span)
    waiting = members[(beyond <= _OVERHANG * span).all(axis=1)]
    scaled = (places - low)[:, span > 0] / span[span > 0]
    width = math.comb(scaled.shape[1] + 2, 2)
    count = max(2 * width - 2, round(_ROWS_PER_COEFFICIENT * width / sim_rows[known].mean()))
    tree, entries = spatial.KDTree(scaled[known]), []
    for _ in range(_WIDENINGS):
        count = min(count, len(known))
        failed = []
        for targets in np.array_split(waiting, 1 + len(waiting) * count * width // _CELLS_AT_ONCE):
            distance, nearest = tree.query(scaled[targets], count)
            sources, radius = known[nearest], distance[:, -1:]
            nearness = np.exp(-2 * (distance / radius) ** 2)
            nearness /= nearness.sum(axis=1, keepdims=True)
            offsets = (scaled[sources] - scaled[targets, None]) / radius[..., None]
            quadratic, sound = _weights(offsets, nearness, 2)
            linear, _ = _weights(offsets, nearness, 1)
            parts = np.broadcast_arrays(targets[:, None], sources, quadratic, linear, nearness)
            entries.append(np.array([part[sound].ravel() for part in parts]))
            failed.append(targets[~sound])
        waiting = np.concatenate(failed)
        if not len(waiting) or count == len(known):
            break
        count *= 2
    return entries


def _weights(
    offsets: np.ndarray, nearness: np.ndarray, order: int
) -> tuple[np.ndarray, np.ndarray]:
    """Those that give a polynomial's value at offset 0, and whether the neighbours fix it."""
    terms = np.concatenate([np.ones_like(offsets[..., :1]), offsets], axis=-1)
    powers = combinations_with_replacement(range(terms.shape[-1]), order)
    design = np.stack([terms[..., list(power)].prod(axis=-1) for power in powers], axis=-1)
    weighted = design * nearness[..., None]
    normal = weighted.swapaxes(1, 2) @ design
    weights = (weighted @ np.linalg.pinv(normal, 1e-10, hermitian=True)[..., :1])[..., 0]
    reproduced = (weights[:, None] @ design)[:, 0] - np.eye(design.shape[-1])[0]
    exact = np.abs(reproduced).max(axis=1) < 1e-6
    return weights, exact & ((weights**2).sum(axis=1) <= _MOST_VARIANCE)
