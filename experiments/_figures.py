"""The counterparts of TR-1134's 13 figures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import validation
from experiments._experiment import Experiment
from experiments._hydra.compose import compose
from radar_sim import METRICS
from validation.report import Page, Picture, Reportable, Section, Toned

_MACRO = list(METRICS)[:6]
# Each case's own figure of the tracker's input, if the report has one.
_CASES = {
    "matched": None,
    "mismatched_target": ("SNR and RCS", ["SNR", "RCS"]),
    "mismatched_env": ("Measurement errors", ["dz1", "dz2", "dz3"]),
}


@dataclass(frozen=True)
class PaperFigures(Reportable):
    """Five figures of the method, and eight of the case studies."""

    command, file_name = "figures", "figures.json"

    figures: list[Picture]

    def to_dict(self) -> dict[str, Any]:
        return {"captions": {figure.name: figure.caption for figure in self.figures}}

    def page(self, pictures: bool = True) -> Page:
        sections = [
            Section("The method", self.figures[:5]),
            Section("The case studies", self.figures[5:]),
        ]
        source = "After Validating the Modeling and Simulation of a Generic Tracking Radar."
        return Page(
            "The figures of TR-1134", Toned("13 figures, redrawn", "plain"), [source], sections
        )


def paper_figures(experiment: Experiment = Experiment()) -> PaperFigures:
    """Redraw TR-1134's figures.

    Args:
        experiment: The matched case. The other two add their mismatch to it.

    Returns:
        The 13 figures.

    Example:
        >>> import experiments
        >>> experiments.paper_figures().figures[5].caption
        'Figure 6. The macro metrics less the observation, matched.'
    """
    drawn = [*validation.method_figures(experiment.seed), *_case_figures(experiment)]
    return PaperFigures(
        [
            Picture(f"figure_{number:02d}", figure.png, f"Figure {number}. {figure.caption}.")
            for number, figure in enumerate(drawn, start=1)
        ]
    )


def _case_figures(experiment: Experiment) -> Iterator[Picture]:
    for case, inputs in _CASES.items():
        card = replace(experiment, actual=compose("run", [f"scenario={case}"])["actual"]).score()
        if inputs:
            yield replace(card.draw(inputs[1]), caption=f"{inputs[0]}, {case}")
        macro = card.draw(_MACRO, relative=True)
        yield replace(macro, caption=f"The macro metrics less the observation, {case}")
        yield replace(card.draw(), caption=f"The scorecard, {case}")
