"""`spectrum`: estimate each metric's spectra, test every frequency, and weigh the outcome."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from validation._checks import check, check_alpha
from validation._errors import InputError
from validation._inputs.given import labelled_inputs
from validation._scoring.ensemble import pool_of
from validation._scoring.pool import Pool, as_numbers, checked_times
from validation._spectrum.ahp import priorities
from validation._spectrum.f_test import FTest, f_test, power_ratio_db
from validation._spectrum.finding import finding, overlooked_power
from validation._spectrum.levels import levels_of
from validation._spectrum.lines import (
    find_lines,
    given_lines,
    share_passed,
    weight_by_band,
)
from validation._spectrum.notes import notes_on
from validation._spectrum.result import MetricSpectrum, SpectralLine, Weighting
from validation._spectrum.spectrum import Spectrum
from validation._spectrum.welch import SHORTEST_SEGMENT, NoSpectrum, Spectra, even_step, spectra_of
from validation._weights import as_shares

_ASSUMPTIONS = (
    "The runs are independent, and each series is roughly stationary once the common trend and"
    " spread are taken out.",
    "A valid simulation fails α of the frequencies by chance. Read each score beside the range that"
    " the runs score against one another; among many metrics, some fall below it.",
    "A spectrum does not see the mean, a slow drift or the phase. For a verdict, use `score`.",
)


@dataclass(frozen=True, eq=False)
class _Choices:
    """What the user has said about the lines."""

    bands: np.ndarray | None
    weights: np.ndarray | None
    source: Weighting


def spectrum(
    simulated: Mapping[str, ArrayLike],
    observed: Mapping[str, ArrayLike],
    time: ArrayLike | None = None,
    alpha: float = 0.05,
    *,
    segment: int | None = None,
    lines: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    ahp: ArrayLike | None = None,
) -> Spectrum:
    """Score an ensemble's spectra against an observation's.

    Args:
        simulated, observed: As for `score`.
        time: Evenly spaced, but it may have gaps. Frequencies are in cycles per its unit.
        alpha: The F test's risk at each frequency.
        segment: Samples in a Welch segment. By default it is chosen.
        lines: Pairs of a low and a high frequency, in place of the lines that are found.
        weights, ahp: The lines' weights, or pairwise judgements. By default, their power.

    Returns:
        Each metric's credibility from 0 to 1, and whether its spectrum differs.

    Example:
        >>> import numpy as np, validation
        >>> curves = np.random.default_rng(0).normal(size=(40, 512))
        >>> validation.spectrum({"x": curves[1:]}, {"x": 3 * curves[0]}).metrics["x"].differs
        True
    """
    check_alpha(alpha)
    check("segment", segment, int | None, at_least=SHORTEST_SEGMENT, at_most=1e9)
    if ahp is not None and weights is not None:
        raise InputError("give the lines' weights or an AHP matrix, not both")
    judged = None if ahp is None else priorities(ahp)
    shares = judged.weights if judged else None if weights is None else as_shares(weights)
    choices = _Choices(_checked_bands(lines), shares, "ahp" if judged else "given")
    times = None if time is None else checked_times(time)
    if inputs := labelled_inputs(simulated, observed, times):
        simulated, observed, times = inputs.simulated, inputs.observed, inputs.time
    step = 1.0 if times is None else even_step(times)

    metrics = {}
    not_scored = {name: "only simulated" for name in simulated if name not in observed}
    not_scored |= {name: "only observed" for name in observed if name not in simulated}
    for name in (name for name in simulated if name in observed):
        try:
            metrics[name] = _assess(
                pool_of(name, simulated[name], observed[name], times), step, segment, alpha, choices
            )
        except NoSpectrum as reason:
            not_scored[name] = str(reason)
    _check_outcome(metrics, not_scored, choices)
    ratio = judged.consistency_ratio if judged else np.nan
    notes: tuple[str, ...] = (judged.note,) if judged else ()
    notes += tuple(inputs.notes) if inputs else ()
    return Spectrum(float(alpha), metrics, not_scored, ratio, _ASSUMPTIONS, notes)


def _checked_bands(lines: ArrayLike | None) -> np.ndarray | None:
    if lines is None:
        return None
    bands = as_numbers(lines, "lines")
    are_pairs = bands.size and bands.shape[1:] == (2,) and np.isfinite(bands).all()
    if not (are_pairs and (np.diff(bands) > 0).all()):
        raise InputError("lines must be pairs of a low and a higher frequency")
    return bands


def _check_outcome(
    metrics: Mapping[str, MetricSpectrum], not_scored: Mapping[str, str], choices: _Choices
) -> None:
    if not metrics:
        first = {why: name for name, why in reversed(list(not_scored.items()))}
        reasons = "; ".join(f"{name}: {why}" for why, name in first.items())
        raise InputError(f"no metric has a spectrum to score ({reasons or 'none was given'})")
    counts = sorted({len(metric.lines) for metric in metrics.values()})
    if choices.weights is not None and len(choices.weights) not in counts:
        raise InputError(
            f"the weights are for {len(choices.weights)} lines, but the metrics have"
            f" {' or '.join(map(str, counts))}; list the lines that they are for"
        )


def _assess(
    pool: Pool, step: float, segment: int | None, alpha: float, choices: _Choices
) -> MetricSpectrum:
    spectra = spectra_of(pool, step, segment)
    levels = levels_of(spectra, alpha)
    test = f_test(spectra, levels, alpha)
    passed = test.passed[0]
    weighting, lines = _weighted(_lines(spectra, test, choices.bands), choices)
    by_line = weight_by_band(lines, spectra.edges)
    losses = (by_line @ ~passed).tolist()
    lines = [replace(line, loss=loss) for line, loss in zip(lines, losses, strict=True)]
    # Not the observed power: that would put weight where chance has made the test fail.
    weights = by_line.sum(axis=0) if lines else test.simulated
    if choices.bands is None and weighting in ("power", "line_power"):
        overlooked = overlooked_power(spectra, test, weights, lines)
        if overlooked is not None:
            weighting, weights = "power", overlooked
    differs, doubt = finding(spectra, test, weights, lines, levels.doubt, alpha)
    widths = np.diff(spectra.edges)

    def range_of_runs(weights: np.ndarray) -> tuple[float, float]:
        low, high = np.quantile(share_passed(test.passed[1:], weights), [alpha / 2, 1 - alpha / 2])
        return float(low), float(high)

    return MetricSpectrum(
        np.nan if doubt else float(share_passed(passed, weights)),
        float(share_passed(passed, widths)),
        range_of_runs(weights),
        range_of_runs(widths),
        *power_ratio_db(spectra.observed, spectra.runs[levels.usual], alpha),
        weighting=weighting,
        lines=tuple(lines),
        segment=spectra.segment,
        dof=test.dof,
        ratio_limits=test.limits,
        frequency=spectra.frequency,
        observed_psd=spectra.observed.copy(),  # a view would keep every run's spectrum alive
        simulated_psd=test.simulated,
        passed=passed.copy(),
        notes=tuple(notes_on(pool, spectra, levels, test)),
        differs=differs,
        doubt=doubt,
        wild_samples=(int(spectra.wild_samples[0]), int(spectra.wild_samples[1:].sum())),
    )


def _lines(spectra: Spectra, test: FTest, bands: np.ndarray | None) -> list[SpectralLine]:
    if bands is None:
        return find_lines(spectra, test.simulated, test.dof)
    lowest, highest = spectra.edges[[0, -1]]
    for low, high in bands:
        if not lowest <= (low + high) / 2 <= highest:
            raise NoSpectrum(
                f"the line from {low:g} to {high:g} is centred outside the frequencies tested,"
                f" {lowest:.3g} to {highest:.3g}"
            )
    return given_lines(spectra, test.simulated, bands)


def _weighted(lines: list[SpectralLine], choices: _Choices) -> tuple[Weighting, list[SpectralLine]]:
    """With weights that sum to 1: the user's if they are for this many lines, else by power."""
    if not lines:
        return "power", []
    weighting, shares = choices.source, choices.weights
    if shares is None or len(shares) != len(lines):
        weighting, shares = "line_power", as_shares([line.weight for line in lines])
    pairs = zip(lines, shares.tolist(), strict=True)
    return weighting, [replace(line, weight=share) for line, share in pairs]
