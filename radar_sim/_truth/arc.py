"""The orbit that fits a pass's own measurements best: two-body + J2, and robust to wild samples."""

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._truth.propagation import propagate

_NUDGES = np.array([10.0] * 3 + [0.01] * 3)  # m and m/s
_REWEIGHTINGS = 8
_HUBER, _TUKEY = 1.5, 6.0  # in robust sigmas
_RUNS_AT_ONCE = 256


def with_sensitivity(start: Array, time_s: Array) -> tuple[Array, Array]:
    """(time, 6) Earth-fixed states from the first, and (time, 6, 6) of their change with it."""
    nudged = propagate(start + np.vstack([np.zeros(6), np.diag(_NUDGES)]), time_s - time_s[0])
    return nudged[0], ((nudged[1:] - nudged[0]) / _NUDGES[:, None, None]).transpose(1, 2, 0)


def robust_shifts(errors: Array, sigmas: Array, design: Array) -> Array:
    """(run, 6): the change of the first state that explains each run's errors best.

    `errors` and `sigmas` are (run, time, channel), with NaN where there is no sample. `design` is
    (time, channel, 6). Each channel is weighted by its own robust scatter, as the reported sigmas
    may be far off. The result does not depend on the orbit about which the errors are taken.
    """
    if len(errors) > _RUNS_AT_ONCE:
        parts = (np.s_[i : i + _RUNS_AT_ONCE] for i in range(0, len(errors), _RUNS_AT_ONCE))
        return np.vstack([robust_shifts(errors[part], sigmas[part], design) for part in parts])
    known = np.isfinite(errors + sigmas)
    errors, precision = np.where(known, errors, 0.0), np.where(known, 1 / sigmas, 0.0)
    flat = design.reshape(-1, 6) * _NUDGES
    products = (flat[:, :, None] * flat[:, None, :]).reshape(len(flat), 36)
    weights = precision**2
    for round_ in range(_REWEIGHTINGS + 1):
        normal = (weights.reshape(len(errors), -1) @ products).reshape(-1, 6, 6)
        pull = (weights * errors).reshape(len(errors), -1) @ flat
        size = np.sqrt(np.einsum("rii->ri", normal)) + 1e-300
        scaled = normal / size[:, :, None] / size[:, None, :] + 1e-13 * np.eye(6)
        shifts = np.linalg.solve(scaled, (pull / size)[..., None])[..., 0] / size
        misfit = np.abs(errors - (shifts @ flat.T).reshape(errors.shape)) * precision
        scatter = 1.4826 * _medians(misfit, known) + 1e-9
        distance = misfit / scatter
        if round_ < _REWEIGHTINGS - 3:  # Huber's weights find the place, and Tukey's drop the wild
            trust = _HUBER / np.maximum(distance, _HUBER)
        else:
            trust = np.maximum(1 - (distance / _TUKEY) ** 2, 0) ** 2
        weights = trust * (precision / scatter) ** 2
    return shifts * _NUDGES


def _medians(values: Array, known: Array) -> Array:
    """Along time, of the known values; 1 where there are none."""
    ordered = np.sort(np.where(known, values, np.inf), axis=1)
    counts = known.sum(axis=1, keepdims=True)
    return np.where(counts, np.take_along_axis(ordered, counts // 2, axis=1), 1.0)
