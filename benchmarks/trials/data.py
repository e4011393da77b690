"""Noise of the kinds that users bring. Each has a mean of 0 and a standard deviation of 1."""

from collections.abc import Callable

import numpy as np
from scipy.signal import lfilter

Shape = int | tuple[int, ...]
Noise = Callable[[np.random.Generator, Shape], np.ndarray]

_LOG_SIGMA = 0.8


def _skewed(random: np.random.Generator, shape: Shape) -> np.ndarray:
    values = random.lognormal(-(_LOG_SIGMA**2) / 2, _LOG_SIGMA, shape)
    return (values - 1) / np.sqrt(np.expm1(_LOG_SIGMA**2))


NOISES: dict[str, Noise] = {
    "normal": lambda random, shape: random.standard_normal(shape),
    "skewed": _skewed,
    "heavy-tailed": lambda random, shape: random.standard_t(3, shape) / np.sqrt(3),
    "counted": lambda random, shape: (random.poisson(2, shape) - 2) / np.sqrt(2),
    "binary": lambda random, shape: ((random.random(shape) < 0.3) - 0.3) / np.sqrt(0.21),
}


def correlated(noise: np.ndarray, tau: float) -> np.ndarray:
    """The same variance, with a correlation of e^(−lag/τ) along the last axis."""
    kept = np.exp(-1 / tau)
    shocks = noise.copy()
    shocks[..., 1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], shocks)
