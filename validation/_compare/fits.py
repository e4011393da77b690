"""One linear or logistic fit of the source's terms."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from validation._extras import optional
from validation._rows.samples import Samples, group_means
from validation._rows.surface import resolution


class Contrasts(NamedTuple):
    """Values of live minus simulated, with their standard errors."""

    value: np.ndarray
    error: np.ndarray
    dof: float

    def bounds(self, alpha: float) -> np.ndarray:
        """Rows of value, low and high."""
        reach = stats.t.isf(alpha / 2, self.dof) * self.error
        return np.column_stack([self.value, self.value - reach, self.value + reach])


class Model(NamedTuple):
    """The simulation follows the columns `base`, and live rows add the columns `shift`."""

    samples: Samples
    base: np.ndarray
    shift: np.ndarray
    owner: np.ndarray
    """The number of the term to which each column of `shift` belongs."""
    live_rows: np.ndarray
    """Where the difference is wanted."""

    def matrix(self, rows: np.ndarray, live: np.ndarray | float) -> np.ndarray:
        return np.hstack([self.base[rows], self.shift[rows] * np.reshape(live, (-1, 1))])

    def terms(self) -> list[np.ndarray]:
        """Each term's columns in `matrix`."""
        owner = np.concatenate([np.full(self.base.shape[1], -1), self.owner])
        return [owner == term for term in np.unique(self.owner)]


class Fit(NamedTuple):
    tests: list[tuple[float, float]]
    """Each term's statistic and p-value."""
    differences: np.ndarray
    slopes: np.ndarray
    """Of the differences against the coefficients, whose `covariance` follows."""
    covariance: np.ndarray
    dof: float


def linear(model: Model, rows: np.ndarray) -> Fit:
    """With F tests."""
    ols = optional("statsmodels.regression.linear_model", "stats").OLS
    values, live = model.samples.values[rows], model.samples.live[rows]
    matrix = model.matrix(rows, live - 0.5 if model.samples.matched else live)
    if model.samples.matched:
        # Each condition gets its own level, so the factors may act in any way they like.
        condition = model.samples.condition[rows]
        fit = ols(values - group_means(values, condition), matrix).fit()
        squares = np.array([fit.ssr])
        dofs = np.array([len(rows) - (condition.max() + 1) - len(model.owner)])
    else:
        # Unbalanced, so the noisier source sets the variance: many quiet rows must not.
        fit = ols(values, matrix).fit()
        squares = np.bincount(live, fit.resid**2)
        dofs = np.bincount(live) - [model.base.shape[1], len(model.owner)]
    slopes = model.matrix(model.live_rows, 1) - model.matrix(model.live_rows, 0)
    dof = float(dofs.min())
    if dof < 1:
        tests = [(np.nan, np.nan)] * len(model.terms())
        return Fit(tests, slopes @ fit.params, slopes, fit.normalized_cov_params * np.nan, np.nan)
    variance = max(*(squares / dofs), (100 * resolution(values)) ** 2, 1e-200)
    covariance = variance * fit.normalized_cov_params
    tests = []
    for term in model.terms():
        ratio = float(fit.f_test(np.eye(len(term))[term], cov_p=covariance).fvalue)
        # statsmodels' own p-value would not know of the conditions' degrees of freedom.
        tests.append((ratio, stats.f.sf(ratio, term.sum(), dof)))
    return Fit(tests, slopes @ fit.params, slopes, covariance, dof)


def logistic(model: Model, rows: np.ndarray) -> Fit:
    """With likelihood-ratio tests, and differences in the chance of success."""
    matrix = model.matrix(rows, model.samples.live[rows])
    # Half a success and half a failure for each coefficient keep it finite under separation.
    weight = 1 + matrix.shape[1] / len(rows)
    successes = 0.5 + (model.samples.values[rows] - 0.5) / weight
    fit = _binomial_fit(successes, matrix)
    tests = []
    for term in model.terms():
        gain = weight * (_binomial_fit(successes, matrix[:, ~term]).deviance - fit.deviance)
        tests.append((max(gain, 0.0), stats.chi2.sf(gain, term.sum())))
    sides = np.array([model.matrix(model.live_rows, live) for live in (1, 0)])
    chances = np.array([fit.predict(side) for side in sides])
    slopes = (chances * (1 - chances))[..., None] * sides
    # The added trials shrink a difference, which would favour agreement. `weight` undoes that.
    return Fit(
        tests,
        weight * (chances[0] - chances[1]),
        weight * (slopes[0] - slopes[1]),
        fit.cov_params(),
        np.inf,
    )


def _binomial_fit(successes: np.ndarray, matrix: np.ndarray) -> Any:
    glm = optional("statsmodels.genmod.generalized_linear_model", "stats")
    with warnings.catch_warnings():
        # statsmodels takes an exact fit for separation, which the added trials rule out.
        warnings.simplefilter("ignore")
        return glm.GLM(successes, matrix, family=glm.families.Binomial()).fit()
