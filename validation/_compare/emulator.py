"""A statistical model of the simulation, and the intervals that it predicts."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from validation._compare import effects, shuffles
from validation._compare.result import Estimate, MethodResult
from validation._compare.two_sample import Evidence
from validation._extras import optional
from validation._rows.samples import Samples, group_means
from validation._rows.surface import resolution, surface

TOLERANCE_CONTENT = 0.9
_ENOUGH_REPLICATES = 5


class Prediction(NamedTuple):
    """For each row: the mean, its standard error in spreads, the spread, and that one's dof."""

    mean: np.ndarray
    error: np.ndarray
    spread: np.ndarray
    dof: np.ndarray

    def at(self, rows: np.ndarray) -> "Prediction":
        return Prediction(*(part[rows] for part in self))

    def reaches(self, alpha: float) -> dict[str, np.ndarray]:
        """Half the width of each interval. The tolerance factor is Howe's."""
        t, single = stats.t.isf(alpha / 2, self.dof), np.sqrt(1 + self.error**2)
        z = stats.norm.isf((1 - TOLERANCE_CONTENT) / 2)
        widening = np.sqrt(self.dof / stats.chi2.ppf(alpha, self.dof))
        return {
            "confidence": t * self.error * self.spread,
            "prediction": t * single * self.spread,
            "tolerance": z * widening * single * self.spread,
        }


def predict(samples: Samples, fitted: np.ndarray) -> Prediction:
    """From the rows `fitted`: by each condition's own rows if they are enough, else a surface."""
    condition = samples.condition
    counts = np.bincount(condition, fitted)[condition]
    if not samples.factors or counts.min() >= _ENOUGH_REPLICATES:
        mean = group_means(samples.values * fitted, condition) / group_means(fitted, condition)
        squares = np.bincount(condition, fitted * (samples.values - mean) ** 2)[condition]
        error, dof = 1 / np.sqrt(counts), counts - 1
    else:
        matrix = surface(samples, fitted)
        ols = optional("statsmodels.regression.linear_model", "stats").OLS
        fit = ols(samples.values[fitted], matrix[fitted]).fit()
        mean, squares = fit.predict(matrix), fit.ssr
        error = np.sqrt(((matrix @ fit.normalized_cov_params) * matrix).sum(axis=1))
        dof = np.full(len(samples), fit.df_resid)
    dof = np.where(dof > 0, dof, np.nan)
    return Prediction(mean, error, np.sqrt(squares / dof), dof)


def intervals(
    samples: Samples, emulator: Prediction, in_logs: bool, alpha: float
) -> dict[str, list[Estimate]]:
    """Of each source; or with factors, of the simulation in each live condition."""
    rows = samples.live_conditions
    if samples.factors:
        groups = [([samples.describe(row) for row in rows], emulator.at(rows))]
    else:
        groups = [(["live"], predict(samples, samples.live).at(rows)), (["sim"], emulator.at(rows))]
    restore = np.exp if in_logs else np.asarray
    table: dict[str, list[Estimate]] = {}
    for names, prediction in groups:
        for kind, reach in prediction.reaches(alpha).items():
            with np.errstate(over="ignore"):
                bounds = restore(prediction.mean[:, None] + reach[:, None] * [0, -1, 1])
                bounds[:, 0] = restore(prediction.mean)
            for name, row in zip(names, bounds.tolist(), strict=True):
                table.setdefault(name, []).append(Estimate(kind, *row))
    return table


def emulation(data: Evidence, emulator: Prediction) -> MethodResult:
    live = emulator.at(data.samples.live)
    misses = np.abs(data.samples.sides[0] - live.mean) - resolution(data.samples.values)
    reach = live.reaches(data.alpha)["prediction"]
    name = f"share in the {100 * (1 - data.alpha):g} % prediction interval"
    effect = effects.share(name, (misses <= reach).sum(), len(misses), data.alpha)
    # Counting misses would overlook a simulation that is too noisy, so the test is of their size.
    results = data.rows.results(shuffles.mean_square)
    tails = (shuffles.share_as_large(sign * results)[0] for sign in (1, -1))
    return MethodResult(
        "emulation",
        "Emulation and prediction",
        results[0],
        min(1.0, 2 * min(tails)),
        Estimate(name, np.nan) if np.isnan(reach).any() else effect,
        "Independent rows; normal scatter for the intervals. The test is whether the live rows"
        " scatter more or less than shuffled ones do.",
    )
