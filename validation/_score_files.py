"""Scoring from files to files: the one path for `validation score` and the experiments."""

from collections.abc import Mapping
from pathlib import Path

from validation._files import write_json
from validation._inputs import open_comparison
from validation._progress import Watched, progress
from validation._report.html import write_report
from validation._report.scorecard_page import report_page
from validation._scoring.correlation_time import TauMethod
from validation._scoring.gaps import Gaps
from validation._scoring.score import score
from validation._scoring.scorecard import Scorecard
from validation._stored import SCORECARD_NAME
from validation._tables import TableOptions


def score_files(
    simulation: Path,
    observation: Path | None,
    directory: Path,
    *,
    alpha: float,
    tau_method: TauMethod,
    report: bool,
    margins: Mapping[str, float],
    gaps: Gaps,
    options: TableOptions = TableOptions(),
    own_columns: tuple[Mapping[str, str], Mapping[str, str]] = ({}, {}),
) -> Scorecard:
    """Write the report and, last, the scorecard, whose presence says that the work is whole."""
    with open_comparison(simulation, observation, options, own_columns) as inputs:
        directory.mkdir(parents=True, exist_ok=True)
        with progress("Scoring", len(inputs.simulated)) as advance:
            card = score(
                Watched(inputs.simulated, advance),
                inputs.observed,
                inputs.time,
                alpha,
                margins=margins,
                gaps=gaps,
                tau_method=tau_method,
                units=inputs.units,
                long_names=inputs.long_names,
                time_unit=inputs.time_unit,
                notes=inputs.notes,
            )
    if report:
        write_report(report_page(card, inputs.conditions), directory)
    elif (directory / SCORECARD_NAME).exists():  # its report would contradict the new scorecard
        (directory / "report.html").unlink(missing_ok=True)
    write_json(directory / SCORECARD_NAME, card.to_dict())
    return card
