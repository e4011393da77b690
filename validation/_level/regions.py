"""The fidelity in each region of the scope (Eq. 1.4)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from validation._level import power_prior
from validation._level.evidence import (
    ENOUGH_FOR_A_SPREAD,
    Referent,
    ReferentRows,
    about_group_means,
)
from validation._level.formulas import Moments, accuracy, variability
from validation._level.partition import split
from validation._level.power_prior import Batch
from validation._level.prediction import rounding
from validation._level.result import LevelRegion
from validation._level.scope import spelled
from validation._rows.samples import Samples, is_numeric

_FEWEST_TO_POOL = 3


class _Variance(NamedTuple):
    value: float
    freedom: float

    def steadied(self, typical: float) -> float:
        """With what it lacks of enough rows made up from the whole scope."""
        belief = min(1, self.freedom / (ENOUGH_FOR_A_SPREAD - 1))
        return belief * self.value + (1 - belief) * typical


class _Part(NamedTuple):
    """The leading referent in a region. The last four are in units of the model's scale."""

    rows: np.ndarray
    weights: np.ndarray
    share: float
    worth: float
    bias: float
    bias_scatter: float
    referent: _Variance
    model: _Variance


def regions_of(
    evidence: ReferentRows, referents: Sequence[Referent]
) -> tuple[list[LevelRegion], np.ndarray]:
    """Those of the first referent, helped by the others, and the fidelity at each of its rows."""
    lead = referents[0]
    others = np.concatenate([referent.rows for referent in referents])[len(lead.rows) :]
    members = list(split(evidence, lead, others))
    parts = [_measure(evidence, lead, np.isin(lead.rows, rows)) for rows in members]
    model = _typical([part.model for part in parts], 0.0)
    referent = _typical([part.referent for part in parts], model)
    regions, row_fidelity = [], np.empty(len(lead.rows))
    for rows, part in zip(members, parts, strict=True):
        spreads = math.sqrt(part.model.steadied(model)), math.sqrt(part.referent.steadied(referent))
        regions.append(judge(evidence, part, *spreads, _helpers(evidence, part, rows, referents)))
        row_fidelity[np.isin(lead.rows, rows)] = regions[-1].fidelity
    return regions, row_fidelity


def _measure(evidence: ReferentRows, lead: Referent, chosen: np.ndarray) -> _Part:
    """Each row counts by its share of the scope, so a crowded condition cannot outvote the rest."""
    prediction, rows, shares = (
        evidence.prediction,
        lead.rows[chosen],
        lead.covered.row_shares[chosen],
    )
    weights, worth = shares / shares.sum(), lead.worth(shares)
    departure, condition = prediction.departure[rows], evidence.samples.condition[rows]
    model = prediction.variance[rows] / prediction.scale[rows] ** 2
    bias = float(weights @ departure)
    within, size = about_group_means(departure, condition)
    members = np.unique(condition, return_inverse=True)[1]
    # The error of the model's own mean differs between conditions, and is not the referent's.
    error = model * prediction.leverage[rows] * (1 - np.bincount(members, weights)[members])
    squares = (departure - bias) ** 2 / (1 - 1 / max(worth, 2))
    total = max(weights @ (squares - error), weights @ squares / 4)
    # The rows of one run share its bias, so their scatter is less than the referent's.
    replicated = (size > 1) & (lead.row_worth == 1)
    variance = total
    if replicated.any():
        own = weights @ np.where(replicated, within**2, squares - error)
        variance = max(own, weights @ np.where(replicated, within**2, squares) / 4)
    lost = np.where(replicated, 1 / size, 1 / max(worth, 1))
    scatter = math.sqrt(max(weights @ (squares - error) - variance, 0))
    tiny = rounding(evidence.samples.values[rows]) / prediction.scale[rows].min()
    return _Part(
        rows,
        weights,
        float(shares.sum()),
        worth,
        bias,
        scatter if scatter > tiny and members.any() else 0.0,
        _Variance(float(variance) if variance > tiny**2 else 0.0, worth * (1 - weights @ lost)),
        _Variance(float(weights @ model), float(np.sum(prediction.freedom[rows] / size))),
    )


def _typical(variances: Sequence[_Variance], otherwise: float) -> float:
    values, freedom = np.transpose(variances)
    return float(values @ freedom / freedom.sum()) if freedom.sum() > 0.5 else otherwise


def _helpers(
    evidence: ReferentRows, part: _Part, rows: np.ndarray, referents: Sequence[Referent]
) -> list[tuple[Referent, np.ndarray]]:
    """Each lesser referent, with its rows in the region."""
    condition = evidence.samples.condition
    if np.ptp(condition[part.rows]) == 0:
        rows = rows[condition[rows] == condition[part.rows[0]]]
    found = ((referent, np.intersect1d(rows, referent.rows)) for referent in referents[1:])
    return [(referent, own) for referent, own in found if len(own)]


def judge(
    evidence: ReferentRows,
    part: _Part,
    model_spread: float,
    referent_spread: float,
    helpers: Sequence[tuple[Referent, np.ndarray]],
) -> LevelRegion:
    """The spreads are in units of the model's scale, and the result in those of the response."""
    prediction, rows, weights = evidence.prediction, part.rows, part.weights
    centre = float(weights @ prediction.mean[rows])
    unit = float(np.exp(weights @ np.log(prediction.scale[rows])))
    if evidence.distribution == "binomial":
        model, referent, powers = _rates(evidence, part, centre, helpers)
        scatter, step = 0.0, 1.0
    else:
        model = Moments(centre, unit * model_spread)
        alone = Moments(centre + unit * part.bias, unit * referent_spread)
        referent, powers = _pooled(evidence, part, alone, centre, unit, helpers)
        scatter = unit * part.bias_scatter
        step = unit * math.sqrt(weights @ prediction.scale[rows] ** -2.0)
    model = model.resolved(evidence.model_resolution * step)
    referent = referent.resolved(evidence.resolution * step)
    # The squared bias, averaged over the conditions, is that of its mean plus that of its scatter.
    accurate = accuracy(model, referent) * accuracy(Moments(scatter, 0), Moments(0, referent.std))
    alike = variability(model, referent)
    return LevelRegion(
        _describe(evidence.samples[rows]),
        part.share,
        len(np.unique(evidence.samples.condition[rows])),
        part.worth,
        *model,
        *referent,
        accurate,
        alike,
        accurate * alike,
        powers,
        scatter,
    )


def _rates(
    evidence: ReferentRows,
    part: _Part,
    centre: float,
    helpers: Sequence[tuple[Referent, np.ndarray]],
) -> tuple[Moments, Moments, dict[str, float]]:
    """The model's and the referent's moments, for outcomes."""
    values, mean = evidence.samples.values, evidence.prediction.mean
    rate = float(part.weights @ values[part.rows])
    if not helpers:
        # n rows cannot tell a rate from 0 or 1 more finely than this, by the rule of succession.
        least = 1 / (part.worth + 2)
        model, referent = np.clip([centre, rate], least, 1 - least).tolist()
        return power_prior.bernoulli(model), power_prior.bernoulli(referent), {}

    def batch(rate: float, worth: float) -> Batch:
        return Batch(np.clip([rate], 0, 1), worth)

    batches = [batch(rate, part.worth)] + [
        batch(centre + np.mean(values[rows] - mean[rows]), len(rows) * helper.row_worth)
        for helper, rows in helpers
    ]
    pooled, powers = power_prior.pool_binomial(batches)
    # The prior pulls the referent's rate towards a half, so the model's gets the same pull.
    worth = powers @ [member.worth for member in batches]
    names = [helper.name for helper, _ in helpers]
    pulled = power_prior.pool_binomial([batch(centre, worth)]).moments
    return pulled, pooled, dict(zip(names, powers[1:].tolist(), strict=True))


def _pooled(
    evidence: ReferentRows,
    part: _Part,
    alone: Moments,
    centre: float,
    unit: float,
    helpers: Sequence[tuple[Referent, np.ndarray]],
) -> tuple[Moments, dict[str, float]]:
    """The referent's moments with the lesser ones pooled in, and the power of each."""
    prediction, values = evidence.prediction, evidence.samples.values
    every = np.concatenate([part.rows, *(rows for _, rows in helpers)])
    lifetimes = evidence.distribution == "weibull" and prediction.mean[every].min() > 0

    def moved(rows: np.ndarray) -> np.ndarray:
        """To where the model's mean is `centre`."""
        if lifetimes:
            return values[rows] * centre / prediction.mean[rows]
        return centre + unit * prediction.departure[rows]

    batches = {
        helper.name: batch
        for helper, rows in helpers
        if (batch := Batch(moved(rows), len(rows) * helper.row_worth)).worth > 1 and _varies(batch)
    }
    first = Batch(moved(part.rows), part.worth)
    if not (batches and part.worth >= _FEWEST_TO_POOL and alone.std > 0 and _varies(first)):
        return alone, {}
    # Pooling takes rows of equal weight, so give these the moments that their shares gave them.
    if lifetimes:
        weighted = first.values * (part.weights @ first.values) / first.values.mean()
    else:
        weighted = alone.mean + alone.std * (first.values - first.values.mean()) / first.values.std(
            ddof=1
        )
    pool = power_prior.pool_weibull if lifetimes else power_prior.pool_normal
    moments, powers = pool([Batch(weighted, part.worth), *batches.values()])
    return moments, dict(zip(batches, powers[1:].tolist(), strict=True))


def _varies(batch: Batch) -> bool:
    return bool(np.ptp(batch.values) > rounding(batch.values))


def _describe(samples: Samples) -> str:
    def extent(column: np.ndarray) -> str:
        levels = np.unique(column).tolist()
        if is_numeric(column) and len(levels) > 1:
            return f"{levels[0]:g} to {levels[-1]:g}"
        return " or ".join(map(spelled, levels))

    parts = (f"{name} = {extent(column)}" for name, column in samples.factors.items())
    return ", ".join(parts) or "all rows"
