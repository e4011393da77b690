"""One number for a run's metric."""

import numpy as np

_START_UP_SHARE = 0.1


def mean_of(values: np.ndarray) -> np.ndarray:
    """Along the last axis, of what is not NaN. NaN, and no warning, where that is nothing."""
    with np.errstate(invalid="ignore"):
        return np.nansum(values, axis=-1) / (~np.isnan(values)).sum(axis=-1)


def levels(name: str, curves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each run's level after start-up, and during it: the rms of a signed error, else the mean."""
    start_up, settled = np.split(curves, [max(3, round(_START_UP_SHARE * curves.shape[1]))], axis=1)
    if name.startswith(("dx", "dz", "nu")):
        return np.sqrt(mean_of(settled**2)), np.sqrt(mean_of(start_up**2))
    return mean_of(settled), mean_of(start_up)
