"""An analysis in words and figures."""

from typing import TYPE_CHECKING

from validation.design import _plots as plots
from validation.design._emulators import MAX_PROCESS_RUNS
from validation.report import Block, Page, Picture, Section, Table, Toned
from validation.report.plotting import label

if TYPE_CHECKING:
    from validation.design._analysis import Analysis

_TRUSTED_R_SQUARED = 0.5


def analysis_page(analysis: "Analysis", pictures: bool) -> Page:
    name, r_squared = analysis.name, analysis.checks[analysis.best].r_squared
    leading = max(analysis.sensitivity, key=lambda factor: analysis.sensitivity[factor].total)
    headline = Toned(f"{name} depends most on {leading}", "plain")
    if r_squared < _TRUSTED_R_SQUARED:
        headline = Toned(f"No emulator predicts {name} well: do not rely on its indices", "warn")
    kind = analysis.best.replace("gaussian_", "Gaussian ")
    summary = (
        f"The {kind} emulator explains {100 * max(0, r_squared):.0f} %"
        f" of the variance of {f'log {name}' if analysis.log else name} in runs that it has not"
        " seen."
    )
    section = Section(f"Response: {name}", _blocks(analysis, pictures))
    return Page("Designed study", headline, [summary], [section])


def _blocks(analysis: "Analysis", pictures: bool) -> list[Block]:
    name = analysis.name
    scale = f"the natural logarithm of {name}" if analysis.log else name
    variation = "No point is replicated, so the Monte Carlo variation is not known."
    if found := analysis.variation:
        variation = (
            f"Monte Carlo variation: replicates of {scale} have a standard deviation of"
            f" {found.sigma:.3g} (95 %: {found.interval[0]:.3g} to {found.interval[1]:.3g}), taken"
            f" to be the same everywhere. That is {100 * found.share_of_variance:.0f} % of the"
            " variance, which no emulator can explain."
        )
    checks = Table(
        ["emulator", "rms error", "R²", "95 % interval covers (%)"],
        [[kind, c.rmse, c.r_squared, 100 * c.coverage] for kind, c in analysis.checks.items()],
        f"Five-fold cross-validation on {scale}. The Gaussian process learns from at most"
        f" {MAX_PROCESS_RUNS} runs.",
    )
    indices = Table(
        ["factor", "alone", "±", "with interactions", "±"],
        [[f, *(round(x, 3) for x in vars(s).values())] for f, s in analysis.sensitivity.items()],
        "Sobol indices of the better emulator. The ± leaves out that emulator's own error.",
    )
    if not pictures:
        return [variation, checks, indices]
    axis_label = label(name, analysis.unit)
    effects = plots.main_effects(analysis.factors, analysis, axis_label)
    quality = plots.checks_and_sensitivity(analysis, axis_label)
    return [
        variation,
        Picture(f"effects_{name}", effects, "Main effects."),
        checks,
        indices,
        Picture(f"emulators_{name}", quality, "Cross-validation, and the Sobol indices."),
    ]
