"""The intervals that the simulation predicts, and whether the live rows scatter as it does."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from validation._compare import effects, statistics
from validation._compare.evidence import ComparedUnits, Trial
from validation._compare.reference import Reference, ratio, summed
from validation._compare.result import MethodResult
from validation._estimate import Estimate

TOLERANCE_CONTENT = 0.9
# Between simulated conditions the spread is known roughly, so only a plain misfit counts.
_PLAIN_RATIO, _LARGEST_SCORE = 2.0, 5.0


def _predicted(data: ComparedUnits, reference: Reference) -> dict[str, np.ndarray]:
    """Of each interval, (condition, 3): centre, low and high. The tolerance factor is Howe's."""
    values, alpha, in_logs = (
        data.parts[data.largest],
        data.request.alpha,
        data.distribution == "skewed",
    )
    values = np.log(values) if in_logs else values
    sim = ~reference.samples.live
    condition, shape = reference.samples.condition[sim], (len(reference.sim_rows), len(sim))
    shares = summed(1 / reference.sim_rows[condition], condition, data.units.number[sim], shape)
    variance, nearby = (
        (weights @ shares).power(2).sum(axis=1)
        for weights in (reference.weights, reference.nearness)
    )
    dof = ratio(1.0, nearby) - 1
    dof[dof < 0.5] = np.nan
    spread = np.sqrt(reference.nearby(reference.scatter(values) ** 2))
    t, single = special.stdtrit(dof, 1 - alpha / 2), np.sqrt(1 + variance)
    z = special.ndtri((1 + TOLERANCE_CONTENT) / 2)
    factors = {
        "confidence": t * np.sqrt(variance),
        "prediction": t * single,
        "tolerance": z * np.sqrt(dof / special.chdtri(dof, 1 - alpha)) * single,
    }
    centre, table = reference.expected(values), {}
    for kind, factor in factors.items():
        bounds = np.column_stack([centre, centre - factor * spread, centre + factor * spread])
        table[kind] = np.exp(np.minimum(bounds, 700)) if in_logs else bounds
    return table


def intervals(data: ComparedUnits) -> dict[str, list[Estimate]]:
    """Of each source; or with factors, of the simulation in each live condition."""
    samples, alpha = data.samples, data.request.alpha
    sources = {"live": samples.live, "sim": ~samples.live}
    sources = {name: side for name, side in sources.items() if side.any()}
    if data.distribution in ("binary", "categorical"):
        values = data.parts[data.largest]
        return {
            name: [effects.share("confidence", values[side].mean(), data.units.count(side), alpha)]
            for name, side in sources.items()
        }
    if samples.factors and "sim" in sources:
        places = {samples.describe(row): samples.condition[row] for row in samples.live_conditions}
        groups = [(data.reference, places)]
    else:
        groups = [
            (Reference(replace(samples, live=~side, factors={})), {name: 0})
            for name, side in sources.items()
        ]
    table = {}
    for reference, places in groups:
        kinds = _predicted(data, reference)
        for name, place in places.items():
            table[name] = [Estimate(kind, *rows[place].tolist()) for kind, rows in kinds.items()]
    return table


def emulation(data: ComparedUnits) -> Trial:
    samples, alpha = data.samples, data.request.alpha
    values = data.parts[data.largest][samples.live]
    _, low, high = _predicted(data, data.reference)["prediction"][samples.condition[samples.live]].T
    slack = 1e-12 * np.abs(values)
    effect = Estimate(f"share in the {100 * (1 - alpha):g} % prediction interval", math.nan)
    if (known := ~np.isnan(low)).any():
        inside = ((low <= values + slack) & (values - slack <= high))[known].mean()
        effect = effects.share(effect.name, inside, data.units.count(samples.live), alpha)
    # Counting misses would overlook a simulation that is too noisy, so the test is of their size.
    shuffled = np.vstack([rows.results(statistics.log_misses).T for rows in data.scores])
    result = MethodResult(
        "emulation",
        "Emulation and prediction",
        math.exp(max(shuffled[::2, 0], key=abs)),  # of the axis that differs most
        math.nan,
        effect,
        "It asks whether the live rows lie further from the simulated mean than the simulated rows"
        " do, or nearer. The share assumes normal scatter.",
    )
    trial = data.trial(result, shuffled)
    if not data.shuffles.bridged or not bridge_is_fine(data):
        return trial
    assumptions = f"{result.assumptions} It counts only if that is twice as far, or half."
    result = replace(trial.result, assumptions=assumptions)
    return Trial(result, votes=any(map(_plainly_unlike, data.scores)))


def bridge_is_fine(data: ComparedUnits) -> bool:
    """Whether the bridge's possible error is small beside the scatter, in most cells."""
    reference = data.reference
    for values in data.parts.values():
        spread = np.sqrt(reference.membership @ reference.nearby(reference.scatter(values) ** 2))
        if np.mean(reference.allowance(values) > spread) > 0.25:
            return False
    return True


def _plainly_unlike(rows: statistics.Scores) -> bool:
    sizes = [np.minimum(np.abs(side), _LARGEST_SCORE).mean() for side in rows.sides]
    return max(sizes) > _PLAIN_RATIO * min(sizes)
