"""The size of a clock error, and the bias in range that it can pass for."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from validation._estimate import Estimate
from validation._intervals import student
from validation._radar.leads import Lead
from validation._radar.shapes import Shapes, columns_of
from validation._radar.signature import Signature, a_clock
from validation._sizes.whitening import regress, shapes_variance

_MIXTURES_TRIED = 24


def with_its_look_alike(lead: Lead, estimates: Mapping[str, Estimate], shapes: Shapes) -> Lead:
    """Where the range rate changes little, a clock error passes for a bias in range."""
    if "range_bias" not in lead.sized_by or "clock_s" not in estimates:
        return lead
    clock, per_second = estimates["clock_s"], shapes["clock"]["dz1"]
    ahead_s = estimates["range_bias"].value / per_second.mean()
    if per_second.std() > abs(per_second.mean()) or not clock.low < ahead_s < clock.high:
        return lead
    evidence = f"{lead.diagnosis.evidence} On this pass it may also be {a_clock(ahead_s)}."
    return replace(lead, diagnosis=replace(lead.diagnosis, evidence=evidence))


def clock_estimate(
    signature: Signature, shapes: Shapes, time: np.ndarray, alpha: float
) -> Estimate:
    """From the range alone, beside any bias, atmosphere and slow noise that the pass allows."""
    channel = next((c for c in signature.channels if c.names.error == "dz1"), None)
    if channel is None or (own := channel.own_noise.likelihood) is None:
        return Estimate("clock_s", math.nan, unit="s")
    parts = {part: shapes[part] for part in ("clock", "delay")}
    if signature.may_drift:
        parts["drift"] = {"dz1": time - time.mean()}
    columns = columns_of(channel, parts, time)
    if not (size := np.ptp(columns, axis=1)).all():
        return Estimate("clock_s", math.nan, unit="s")
    columns = columns / size[:, None]
    plausible = own.plausible(alpha)
    chosen = plausible[np.linspace(0, len(plausible) - 1, _MIXTURES_TRIED).astype(int)]
    chosen = np.append(np.argmin(own.excess), chosen)
    copies = channel.own_noise.without_lines(channel.series.rows(slice(1))).rows(
        np.zeros(len(chosen), int)
    )
    mixtures = own.coloured_variance[chosen], own.tau[chosen]
    fit = regress(copies, *mixtures, columns)
    values, variances = (
        fit.coefficients[:, 1],
        fit.power * shapes_variance(copies, *mixtures, columns)[:, 1],
    )
    runs = regress(
        channel.series.rows(slice(1, None)), *channel.runs_noise.mixture, columns
    ).coefficients[:, 1]
    reach = student(own.n_samples - 1 - len(parts), alpha) * np.sqrt(
        np.maximum(variances, 2 * variances.min()) + runs.var(ddof=1) / len(runs)
    )
    span = np.array([values[0], (values - reach).min(), (values + reach).max()]) - runs.mean()
    value, low, high = (span / size[0]).tolist()
    if "clock" in signature.causes:  # which has been taken out, and was sized on every channel
        value = signature.size_of("clock")
        low, high = value + min(low, 0), value + max(high, 0)
    return Estimate("clock_s", value, low, high, unit="s")
