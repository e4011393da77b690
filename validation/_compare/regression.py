"""Whether the difference depends on the factors: term by term, and condition by condition."""

import math
from dataclasses import replace

import numpy as np

from validation._compare import statistics
from validation._compare.evidence import ComparedUnits, Trial
from validation._compare.reference import ratio
from validation._compare.result import MethodResult
from validation._estimate import Estimate
from validation._rows.samples import group_means, is_numeric

_MOST_SETTINGS = 4  # a numeric factor with so few values is treated as named levels
_KINDS = {"skewed": "Log-normal", "binary": "Logistic"}


def factor_columns(factors: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Each factor's columns that a constant and the factors before it do not already span."""
    blocks: dict[str, np.ndarray] = {}
    basis = np.ones((0, 0))
    for name, levels in factors.items():
        if not blocks:
            basis = np.full((len(levels), 1), len(levels) ** -0.5)
        settings = np.unique(levels)
        if is_numeric(levels) and len(settings) > _MOST_SETTINGS:
            block = (levels[:, None] - levels.mean()) / levels.std()
        else:
            block = (levels[:, None] == settings[1:]).astype(float)
        new = []
        for index, column in enumerate(block.T):
            rest = column - basis @ (basis.T @ column)
            if np.linalg.norm(rest) > 1e-7 * np.linalg.norm(column):
                basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
                new.append(index)
        blocks[name] = block[:, new]
    return blocks


def regress(data: ComparedUnits, notes: list[str]) -> list[Trial]:
    """Score tests of the source and of its interactions. Each condition keeps its own level."""
    rows, samples = data.rows, data.samples
    kind = _KINDS.get(data.distribution, "Linear")
    assumptions = "Each condition has its own level and spread."
    places = np.flatnonzero(samples.live) if data.shuffles.bridged else rows.rows[rows.starts]
    blocks = factor_columns({name: levels[places] for name, levels in samples.factors.items()})
    pulls = rows.values - group_means(rows.values, rows.cell)

    def score(columns: np.ndarray) -> np.ndarray:
        """Against its mean over the shuffles, so that it reads as an F ratio."""
        weighted = pulls[:, None] * columns[rows.cell]
        squares = rows.results(lambda _, labels: ((labels @ weighted) ** 2).sum(axis=1))
        return ratio(squares, squares.mean())

    shuffled = score(np.ones((len(rows.sizes), 1)))
    source = MethodResult(
        "regression", f"{kind}: source", shuffled[0], math.nan, data.difference, assumptions
    )
    trials = [data.trial(source, shuffled, data.mean_p)]
    difference = data.differences[data.largest]
    for name, block in blocks.items():
        words, weights, pairs = _extremes(data, name)
        if not block.size or not weights.any():
            notes.append(f"The live rows cannot tell {name!r} from the factors before it, if any.")
            continue
        contrast = difference.blend(weights[None])
        (effect,) = difference.estimates([f"difference {words}"], contrast, data.request.alpha)
        if data.is_exact:
            others = [other for other in blocks.values() if other is not block]
            shuffled = score(_apart(block, others, rows))
        statistic = shuffled[0] if data.is_exact else contrast.t(contrast.error)[0] ** 2
        term = MethodResult(
            "regression", f"{kind}: source × {name}", statistic, math.nan, effect, assumptions
        )
        trials.append(data.trial(term, shuffled, np.minimum(pairs * contrast.cautious_p()[0], 1)))
    return trials


def worst_condition(data: ComparedUnits, from_means: bool = False) -> Trial:
    """Sees what no term does, such as one bad setting or a chequerboard."""
    estimates = by_condition(data, data.request.alpha) or [data.difference]
    worst = max(estimates, key=lambda estimate: abs(estimate.value))
    result = MethodResult("conditions", "Worst condition", worst.value, data.cells_p, worst, "")
    if from_means:
        assumptions = "The p-value is a cautious one, from the means' intervals."
        return Trial(replace(result, name="Worst mean", assumptions=assumptions))
    shuffled = np.array([rows.results(statistics.worst_shift) for rows in data.scores])
    return data.trial(result, shuffled, data.cells_p)


def by_condition(data: ComparedUnits, alpha: float) -> list[Estimate]:
    """The difference in each cell and part. Empty if that would only repeat the overall one."""
    if len(data.parts) == 1 and not data.samples.factors:
        return []
    estimates = []
    for part, difference in data.differences.items():
        names = data.reference.cell_names
        if len(data.parts) > 1:
            names = [f"{name}: {part}" if name else part for name in names]
        estimates += difference.estimates(names, difference.cells, alpha)
    return estimates


def _apart(block: np.ndarray, others: list[np.ndarray], rows: statistics.Scores) -> np.ndarray:
    """The block's columns, blind to a shift in all conditions and to the other factors' terms."""
    live = rows.by_cell(rows.live)
    root = np.sqrt(live * (1 - live / rows.sizes) / rows.scale)[:, None]
    basis = np.linalg.qr(root * np.hstack([np.ones_like(root), *others, block]))[0]
    return basis[:, -block.shape[1] :] / root


def _extremes(data: ComparedUnits, name: str) -> tuple[str, np.ndarray, int]:
    """The cells' weights that contrast a factor's halves, or the least alike of so many pairs."""
    cell, levels = data.reference.cell, data.samples.factors[name][data.samples.live]
    if is_numeric(levels) and len(np.unique(levels)) > _MOST_SETTINGS:
        levels = np.where(group_means(levels, cell) > levels.mean(), "high", "low")
    settings, codes = np.unique(levels, return_inverse=True)
    means = np.bincount(codes, data.differences[data.largest].cells.value[cell]) / np.bincount(
        codes
    )
    low, high = np.argsort(means, kind="stable")[[0, -1]]
    weights = (codes == high) / (codes == high).sum() - (codes == low) / (codes == low).sum()
    words = f"at {settings[high]} less that at {settings[low]}"
    return words, np.bincount(cell, weights), math.comb(len(settings), 2)
