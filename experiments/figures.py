"""Redraws the counterparts of TR-1134's 13 figures."""

from collections.abc import Iterator
from pathlib import Path

from experiments import _method_figures as method
from experiments._app import launch
from experiments._config import Config, compose
from experiments._experiment import Experiment
from validation._report import plan_page, scorecard_plots
from validation._report.html import write_report
from validation._report.page import Page, Picture, Section, Toned

# Each case's own figure of the tracker's input, if the report has one.
_CASES = {
    "matched": None,
    "mismatched_target": ("SNR and RCS", scorecard_plots.ECHO_METRICS),
    "mismatched_env": ("Measurement errors", scorecard_plots.MEASUREMENT_ERRORS),
}


def main(config: Config, directory: Path) -> int:
    seed = Experiment.from_config(config).settings.seed
    drawn = [*_method_figures(seed), *_case_figures(config)]
    pictures = [
        Picture(f"figure_{number:02d}", png, f"Figure {number}. {caption}.")
        for number, (caption, png) in enumerate(drawn, start=1)
    ]
    sections = [Section("The method", pictures[:5]), Section("The case studies", pictures[5:])]
    source = "After Validating the Modeling and Simulation of a Generic Tracking Radar."
    page = Page("The figures of TR-1134", Toned("13 figures, redrawn", "plain"), [source], sections)
    print(f"Results: {write_report(page, directory)} and figures/")
    return 0


def _method_figures(seed: int) -> Iterator[tuple[str, bytes]]:
    yield "A Gauss–Markov process and its spectrum", method.process_and_spectrum(seed)
    yield "Ten runs, their bounds and an observation", method.runs_and_bounds(seed)
    yield "The rejection index against the correlation time", method.rejection_indices(seed)
    thresholds = plan_page.threshold_curves(0.01, plan_page.ENSEMBLE_SIZES)
    yield "The threshold against the number of independent samples", thresholds
    risks = plan_page.risk_curves(20, plan_page.INDEPENDENT_COUNTS)
    yield "The model maker's risk against the number of runs", risks


def _case_figures(config: Config) -> Iterator[tuple[str, bytes]]:
    for case, inputs in _CASES.items():
        actual = compose("run", [f"scenario={case}"])["actual"]
        card = Experiment.from_config({**config, "actual": actual}).score()
        if inputs:
            yield f"{inputs[0]}, {case}", scorecard_plots.series(card, inputs[1])
        macro = scorecard_plots.series(card, scorecard_plots.MACRO_METRICS, relative=True)
        yield f"The macro metrics less the observation, {case}", macro
        yield f"The scorecard, {case}", scorecard_plots.scorecard_bars(card, list(card.metrics))


if __name__ == "__main__":
    launch("figures")
