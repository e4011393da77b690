"""States between those of an ephemeris, with an estimate of their error."""

from collections.abc import Callable

import numpy as np

_FEWEST_POSITIONS = 5
_Scheme = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def interpolate(
    nodes_s: np.ndarray, states: np.ndarray, index: int, time_s: np.ndarray
) -> tuple[np.ndarray, float]:
    """(time, 6) states between nodes `index` - 1 and `index`, and their error in metres.

    Hermite's polynomial spans longer steps. Lagrange's is not upset by velocities that are
    rounded or, like SGP4's, not quite the positions' slope. The one that changes less when it
    loses a node is taken, and that change is the error.
    """

    def through(scheme: _Scheme, count: int) -> np.ndarray:
        start = np.clip(index - count // 2, 0, len(nodes_s) - count)
        return scheme(nodes_s[start : start + count], states[start : start + count], time_s)

    candidates = []
    schemes = ((_hermite, 5), (_lagrange, 8)) if states.shape[1] == 6 else ((_from_positions, 10),)
    for scheme, most_nodes in schemes:
        count = min(most_nodes, len(nodes_s))
        fine, rough = through(scheme, count), through(scheme, max(1, count - 1))
        candidates.append((fine, float(np.linalg.norm((fine - rough)[:, :3], axis=1).max())))
    if states.shape[1] == 3 and len(nodes_s) < _FEWEST_POSITIONS:  # they might agree by chance
        return candidates[0][0], np.inf
    return min(candidates, key=lambda candidate: candidate[1])


def _lagrange(nodes_s: np.ndarray, states: np.ndarray, time_s: np.ndarray) -> np.ndarray:
    from scipy.interpolate import krogh_interpolate

    return krogh_interpolate(nodes_s, states, time_s)


def _from_positions(nodes_s: np.ndarray, positions: np.ndarray, time_s: np.ndarray) -> np.ndarray:
    from scipy.interpolate import krogh_interpolate

    return np.hstack(list(krogh_interpolate(nodes_s, positions, time_s, der=[0, 1])))


def _hermite(nodes_s: np.ndarray, states: np.ndarray, time_s: np.ndarray) -> np.ndarray:
    from scipy.interpolate import krogh_interpolate

    # A repeated node takes the derivative as its second value.
    nodes_s, values = np.repeat(nodes_s, 2), states.reshape(-1, 3)
    return np.hstack(list(krogh_interpolate(nodes_s, values, time_s, der=[0, 1])))
