"""A study's report."""

from collections.abc import Mapping, Sequence

from experiments._study.study import Study
from radar_sim import METRICS
from validation._design import plots
from validation._design.analysis import Analysis
from validation._design.emulators import MAX_PROCESS_RUNS
from validation._report.page import Block, Bullets, Page, Picture, Section, Table, Toned
from validation._report.plotting import label

_TRUSTED_R_SQUARED = 0.5


def study_page(
    study: Study, design_notes: Sequence[str], analyses: Mapping[str, Analysis], next_tests: Table
) -> Page:
    ranges = [
        [f.name, key, ", ".join(map(str, f.levels)) or f"{f.low:g} to {f.high:g}" + ", log" * f.log]
        for f, key in zip(study.factors, study.keys, strict=True)
    ]
    sections = [
        Section("Design", [Bullets(design_notes), Table(["factor", "key", "range"], ranges)]),
        *(Section(f"Response: {n}", _blocks(study, n, a)) for n, a in analyses.items()),
        Section("Next live tests", [next_tests]),
    ]
    name, analysis = next(iter(analyses.items()))
    leading = max(analysis.sensitivity, key=lambda factor: analysis.sensitivity[factor].total)
    headline = Toned(f"{name} depends most on {leading}", "plain")
    if analysis.checks[analysis.best].r_squared < _TRUSTED_R_SQUARED:
        headline = Toned(f"No emulator predicts {name} well: do not rely on its indices", "warn")
    summary = [
        f"The {a.best.replace('_', ' ')} emulator explains"
        f" {100 * max(0, a.checks[a.best].r_squared):.0f} % of the variance of"
        f" {'log ' * a.log}{n} in runs that it has not seen."
        for n, a in analyses.items()
    ]
    return Page("Designed study", headline, summary, sections)


def _blocks(study: Study, name: str, analysis: Analysis) -> list[Block]:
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
    axis_label = label(name, METRICS[name].units)
    effects = plots.main_effects(study.factors, analysis, axis_label)
    quality = plots.checks_and_sensitivity(analysis, axis_label)
    return [
        variation,
        Picture(f"effects_{name}", effects, "Main effects."),
        checks,
        indices,
        Picture(f"emulators_{name}", quality, "Cross-validation, and the Sobol indices."),
    ]
