"""Regression on the source and its interactions with the factors, resampled to balance."""

from dataclasses import dataclass

import numpy as np

from validation._compare.fits import Contrasts, Model, linear, logistic
from validation._errors import InputError
from validation._rows.samples import Samples, is_numeric, rows_by_group
from validation._rows.surface import (
    MOST_SETTINGS,
    factor_columns,
    independent,
    main_effects,
    surface,
)

_RESAMPLES, _ROWS_IN_ALL = 99, 500_000
_TRIALS_PER_COEFFICIENT = 5


@dataclass(frozen=True)
class Term:
    name: str
    statistic: float
    p_value: float
    effect_name: str
    effect: Contrasts


@dataclass(frozen=True)
class Regression:
    terms: list[Term]
    """The source comes first. Its effect is the average over the live rows."""
    by_condition: Contrasts | None
    """At each live condition, if the data allow any interaction."""
    resamples: int


def regress(samples: Samples, binary: bool, seed: int, notes: list[str]) -> Regression:
    draws = _balanced_draws(samples, seed) if samples.matched else [np.arange(len(samples))]
    # Every draw has the same sources and conditions, in the same order.
    live_rows = draws[0][samples.live[draws[0]]]
    most = len(live_rows) // _TRIALS_PER_COEFFICIENT if binary else len(live_rows) - 1
    blocks = _interactions(samples, live_rows, most, notes)
    shift = np.hstack([np.ones((len(samples), 1)), *blocks.values()])
    owner = np.repeat(np.arange(len(blocks) + 1), [1, *(b.shape[1] for b in blocks.values())])
    base = _base_columns(samples, len(live_rows), binary)
    model = Model(samples, base, shift, owner, live_rows)
    fits = [(logistic if binary else linear)(model, rows) for rows in draws]

    tests = np.median([fit.tests for fit in fits], axis=0)
    at_rows = np.mean([fit.differences for fit in fits], axis=0)
    slopes = np.mean([fit.slopes for fit in fits], axis=0)
    covariance = np.mean([fit.covariance for fit in fits], axis=0)

    def contrasts(values: np.ndarray, gradients: np.ndarray) -> Contrasts:
        variance = ((gradients @ covariance) * gradients).sum(axis=-1)
        return Contrasts(values, np.sqrt(variance), fits[0].dof)

    def weighted(weights: np.ndarray) -> Contrasts:
        return contrasts(weights[None] @ at_rows, weights[None] @ slopes)

    average = weighted(np.full(len(live_rows), 1 / len(live_rows)))
    terms = [Term("source", tests[0, 0], tests[0, 1], "on average", average)]
    for name, (statistic, p_value) in zip(blocks, tests[1:], strict=True):
        effect_name, weights = _extremes(samples.factors[name][live_rows], at_rows)
        terms.append(Term(f"source × {name}", statistic, p_value, effect_name, weighted(weights)))
    first = np.unique(samples.condition[live_rows], return_index=True)[1]
    by_condition = contrasts(at_rows[first], slopes[first]) if blocks else None
    return Regression(terms, by_condition, len(draws))


def _balanced_draws(samples: Samples, seed: int) -> list[np.ndarray]:
    """Rows with as many of one source as of the other in each condition, and none twice."""
    cell = 2 * samples.condition + samples.live
    wanted = np.bincount(cell).reshape(-1, 2).min(axis=1)
    taken = np.concatenate(
        [np.arange(len(rows)) < wanted[cell[rows[0]] // 2] for rows in rows_by_group(cell)]
    )
    count = 1 if taken.all() else np.clip(_ROWS_IN_ALL // taken.sum(), 5, _RESAMPLES)
    random = np.random.default_rng(seed)
    return [np.argsort(cell + random.random(len(cell)))[taken] for _ in range(count)]


def _interactions(
    samples: Samples, live_rows: np.ndarray, most: int, notes: list[str]
) -> dict[str, np.ndarray]:
    """The factors' columns that fit into `most` coefficients, centred on the live rows."""
    blocks = {}
    so_far = np.ones((len(live_rows), 1))
    for name, block in factor_columns(samples).items():
        new = independent(np.hstack([so_far, block[live_rows]]))[so_far.shape[1] :]
        if not new.any():
            notes.append(f"The live rows cannot tell {name!r} from the factors before it, if any.")
        elif so_far.shape[1] + new.sum() > most:
            notes.append(
                f"The rows are too few to tell whether the difference varies with {name!r}."
            )
        else:
            blocks[name] = block[:, new] - block[live_rows][:, new].mean(axis=0)
            so_far = np.hstack([so_far, blocks[name][live_rows]])
    return blocks


def _base_columns(samples: Samples, live_count: int, binary: bool) -> np.ndarray:
    """What both sources have in common."""
    matrix = main_effects(samples)
    estimable = independent(matrix[~samples.live])
    if samples.matched:
        # In balanced rows, a factor that is left out cannot pass for the source.
        too_wide = estimable.sum() * _TRIALS_PER_COEFFICIENT > 2 * live_count
        return matrix[:, :1] if too_wide or not binary else matrix[:, estimable]
    if estimable.sum() < independent(matrix).sum():
        raise InputError(
            "the factors cannot be told from the source: simulate at the live conditions,"
            " or vary each factor in the simulation"
        )
    return surface(samples, ~samples.live)


def _extremes(levels: np.ndarray, differences: np.ndarray) -> tuple[str, np.ndarray]:
    """Weights that contrast a factor's upper and lower half, or its two least alike levels."""
    if is_numeric(levels) and len(np.unique(levels)) > MOST_SETTINGS:
        levels = np.where(levels > levels.mean(), "high", "low")
    settings, codes = np.unique(levels, return_inverse=True)
    means = np.bincount(codes, differences) / np.bincount(codes)
    low, high = np.argsort(means, kind="stable")[[0, -1]]
    weights = (codes == high) / (codes == high).sum() - (codes == low) / (codes == low).sum()
    return f"at {settings[high]} less that at {settings[low]}", weights
