"""Design matrices: how a model may depend on the factors."""

from itertools import combinations

import numpy as np

from validation._rows.samples import Samples, group_means, is_numeric

MOST_SETTINGS = 4  # a numeric factor with so few values is treated as named levels
_MOST_COLUMNS = 300


def factor_columns(samples: Samples) -> dict[str, np.ndarray]:
    """Each factor as a standardised column, or as an indicator of each level but the first."""
    columns = {}
    for name, levels in samples.factors.items():
        settings = np.unique(levels)
        if is_numeric(levels) and (len(settings) > MOST_SETTINGS or not samples.matched):
            columns[name] = standardised(levels)[:, None]
        else:
            columns[name] = (levels[:, None] == settings[1:]).astype(float)
    return columns


def main_effects(samples: Samples) -> np.ndarray:
    return np.hstack([np.ones((len(samples), 1)), *factor_columns(samples).values()])


def surface(samples: Samples, fitted: np.ndarray) -> np.ndarray:
    """The columns that the rows `fitted` can estimate: of second order, if those are enough."""
    matrix = main_effects(samples)
    blocks = list(factor_columns(samples).values())
    pairs = [*combinations(blocks, 2), *((block, block) for block in blocks if block.shape[1] == 1)]
    width = matrix.shape[1] + sum(a.shape[1] * b.shape[1] for a, b in pairs)
    if width <= min(_MOST_COLUMNS, fitted.sum() / 1.5):
        products = [(a[:, :, None] * b[:, None]).reshape(len(a), -1) for a, b in pairs]
        matrix = np.hstack([matrix, *products])
    return matrix[:, independent(matrix[fitted])]


def independent(matrix: np.ndarray) -> np.ndarray:
    """Marks each column that the columns before it do not already span."""
    basis = np.empty((len(matrix), 0))
    kept = np.zeros(matrix.shape[1], bool)
    for index, column in enumerate(matrix.T):
        rest = column - basis @ (basis.T @ column)
        kept[index] = np.linalg.norm(rest) > 1e-7 * np.linalg.norm(column)
        if kept[index]:
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return kept


def is_replicated(samples: Samples) -> bool:
    return len(samples) >= 2 * (samples.condition.max() + 1)


def residuals(samples: Samples) -> np.ndarray:
    """What the factors leave unexplained, whatever the source. Rounding error becomes zero."""
    if is_replicated(samples):
        fitted = group_means(samples.values, samples.condition)
    else:
        matrix = surface(samples, np.ones(len(samples), bool))
        fitted = matrix @ np.linalg.lstsq(matrix, samples.values)[0]
    rest = samples.values - fitted
    return np.where(np.abs(rest) > resolution(samples.values), rest, 0.0)


def resolution(values: np.ndarray) -> float:
    """The size below which a difference between such values is rounding error."""
    return 1e-13 * float(np.abs(values).max())


def standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / (values.std() or 1.0)
