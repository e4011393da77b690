"""Cheap stand-ins for the simulation, and how well they predict runs that they have not seen."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from validation._extras import optional
from validation.design._factors import Factor, model_matrix

# Points -> the prediction, and the half-width of a 95 % interval for one new run.
Emulator = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
Trainer = Callable[[Sequence[Factor], np.ndarray, np.ndarray], Emulator]

MAX_PROCESS_RUNS = 400  # a Gaussian process costs the cube of this
_FOLDS = 5


def linear(factors: Sequence[Factor], points: np.ndarray, response: np.ndarray) -> Emulator:
    """Least squares, with squares and two-factor interactions if the points can carry them."""
    distinct = np.unique(points, axis=0)

    def supported(terms: tuple[bool, Sequence[Factor]]) -> bool:
        matrix = model_matrix(factors, distinct, *terms)
        return bool(np.linalg.matrix_rank(matrix) == matrix.shape[1] <= len(points) - 2)

    terms = next(filter(supported, [(True, factors), (True, ()), (False, factors)]), (False, ()))
    regression = optional("statsmodels.regression.linear_model", "stats")
    fit = regression.OLS(response, model_matrix(factors, points, *terms)).fit()

    def predict(at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        matrix = model_matrix(factors, at, *terms)
        if fit.df_resid < 1:
            return fit.predict(matrix), np.full(len(at), np.inf)
        low, high = fit.get_prediction(matrix).conf_int(obs=True).T
        return (low + high) / 2, (high - low) / 2

    return predict


def gaussian_process(
    factors: Sequence[Factor], points: np.ndarray, response: np.ndarray
) -> Emulator:
    """Kriging with a length for each column, and a nugget for the runs' own noise.

    The kernel is Matérn's. A Gaussian one predicts a little better, but its intervals cover less.
    """
    process = optional("sklearn.gaussian_process", "stats")
    kernels, exceptions = process.kernels, optional("sklearn.exceptions", "stats")
    kept = np.random.default_rng(0).permutation(len(points))[:MAX_PROCESS_RUNS]
    columns = model_matrix(factors, points[kept])[:, 1:]
    smooth = kernels.Matern(np.ones(columns.shape[1]), (0.05, 100), nu=2.5)
    kernel = kernels.ConstantKernel(1, (1e-3, 1e3)) * smooth + kernels.WhiteKernel(0.1, (1e-6, 10))
    # On matrices this small, threads only wait for each other, and long if a core is busy.
    with optional("threadpoolctl", "stats").threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", exceptions.ConvergenceWarning)  # a factor without effect
        fit = process.GaussianProcessRegressor(kernel, normalize_y=True).fit(
            columns, response[kept]
        )

    def predict(at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean, sigma = fit.predict(model_matrix(factors, at)[:, 1:], return_std=True)
        return mean, 1.96 * sigma

    return predict


TRAINERS: dict[str, Trainer] = {"linear": linear, "gaussian_process": gaussian_process}


@dataclass(frozen=True, eq=False)
class CrossValidation:
    predicted: np.ndarray
    rmse: float
    r_squared: float
    coverage: float
    """The share of runs inside their 95 % prediction interval."""


def cross_validate(
    train: Trainer, factors: Sequence[Factor], points: np.ndarray, response: np.ndarray
) -> CrossValidation:
    """A point's replicates are held out together; else they would predict each other."""
    distinct, which = np.unique(points, axis=0, return_inverse=True)
    folds = (np.random.default_rng(0).permutation(len(distinct)) % _FOLDS)[which]
    predicted, reach = np.empty((2, len(points)))
    for fold in np.unique(folds):
        out = folds == fold
        predicted[out], reach[out] = train(factors, points[~out], response[~out])(points[out])
    errors = response - predicted
    mean_square = float(np.mean(errors**2))
    covered = float(np.mean(np.abs(errors) <= reach))
    return CrossValidation(predicted, mean_square**0.5, 1 - mean_square / response.var(), covered)
