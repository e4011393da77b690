"""White noise plus Gauss–Markov noise, turned into independent innovations of equal variance."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack


@dataclass(frozen=True, eq=False)
class Series:
    """Some curves on one clock. A missing sample is NaN."""

    time: np.ndarray
    values: np.ndarray
    """(curve, time)."""
    white_variance: np.ndarray
    """(curve, time), up to a factor for each curve."""

    def rows(self, chosen: slice | np.ndarray) -> "Series":
        return Series(self.time, self.values[chosen], self.white_variance[chosen])

    def less(self, values: np.ndarray) -> "Series":
        return replace(self, values=self.values - values)


@dataclass(frozen=True, eq=False)
class Regression:
    """Generalised least squares of each curve on a constant and some other shapes."""

    coefficients: np.ndarray
    """(curve, shape), the constant first."""
    innovations: np.ndarray
    """(curve, time). They have the variance `power`."""
    power: np.ndarray
    """(curve,): the factor on the white and the coloured variance."""
    constant_variance: np.ndarray
    """(curve,): of the first coefficient, if there are no other shapes."""
    deviance: np.ndarray
    """(curve,): −2 log of the likelihood, restricted so that the constant costs no power."""


def regress(
    series: Series, coloured_variance: ArrayLike, tau: ArrayLike, shapes: np.ndarray | None = None
) -> Regression:
    """The noise's two settings are numbers, or (curve,). `shapes` is (shape, [curve,] time)."""
    others = () if shapes is None else shapes
    columns = np.array(np.broadcast_arrays(series.values, 1.0, *others))
    whitened, log_determinant = _whiten(series, columns, coloured_variance, tau)
    response, design = whitened[0], whitened[1:].transpose(1, 0, 2)
    gram = design @ design.transpose(0, 2, 1)
    ridge = 1e-12 * gram[:, :1, :1] * np.eye(gram.shape[1])  # a shape may vanish at every sample
    coefficients = np.linalg.solve(gram + ridge, design @ response[..., None])[..., 0]
    innovations = response - (coefficients[:, None] @ design)[:, 0]
    missing = np.isnan(series.values)
    freedom = len(series.time) - missing.sum(axis=1) - 1
    power = np.maximum((innovations**2).sum(axis=1) / freedom, 1e-200)
    innovations[missing] = np.nan
    deviance = log_determinant + np.log(gram[:, 0, 0]) + freedom * np.log(power)
    return Regression(coefficients, innovations, power, power / gram[:, 0, 0], deviance)


def shapes_variance(
    series: Series, coloured_variance: ArrayLike, tau: ArrayLike, shapes: np.ndarray
) -> np.ndarray:
    """(curve, shape): the variances of `regress`'s coefficients, over its `power`."""
    columns = np.array(np.broadcast_arrays(series.values, 1.0, *shapes))[1:]
    design = _whiten(series, columns, coloured_variance, tau)[0].transpose(1, 0, 2)
    return np.einsum("cii->ci", np.linalg.pinv(design @ design.transpose(0, 2, 1)))


def _whiten(
    series: Series, columns: np.ndarray, coloured_variance: ArrayLike, tau: ArrayLike
) -> tuple[np.ndarray, np.ndarray]:
    """(column, curve, time) innovations, 0 where missing; and each covariance's log determinant.

    y(t) − e^(−Δt/τ)·y(t − Δt) has a tridiagonal covariance. All curves are strung into one such
    matrix, so that LAPACK does in one call what would be a Kalman filter's loop.
    """
    present = ~np.isnan(series.values)
    counts = present.sum(axis=1)
    starts = np.cumsum(counts) - counts

    def for_each_sample(setting: ArrayLike) -> np.ndarray:
        return np.repeat(np.broadcast_to(setting, counts.shape), counts)

    steps = np.diff(np.broadcast_to(series.time, present.shape)[present], prepend=0.0)
    steps[starts] = np.inf
    kept = np.exp(-steps / for_each_sample(tau))
    white = series.white_variance[present]
    diagonal = for_each_sample(coloured_variance) * (1 - kept**2) + white
    diagonal[1:] += kept[1:] ** 2 * white[:-1]
    variance, below, _ = lapack.dpttrf(diagonal, -kept[1:] * white[:-1])

    strung = np.compress(present.ravel(), columns.reshape(len(columns), -1), axis=1)
    strung[:, 1:] -= kept[1:] * strung[:, :-1]
    factor = np.ones((2, len(variance)), order="F")
    factor[1, :-1] = below
    innovations, _ = lapack.dtbtrs(factor, strung.T, uplo="L", diag="U")
    whitened = np.zeros(columns.shape)
    for target, column in zip(whitened, innovations.T / np.sqrt(variance), strict=True):
        target[present] = column
    return whitened, np.add.reduceat(np.log(variance), starts)
