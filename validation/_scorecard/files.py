"""Scoring from files to files: the one path for `validation score` and the experiments."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from validation._files import write_json
from validation._inputs import open_files
from validation._progress import Watched, progress
from validation._scorecard.card import Scorecard
from validation._scorecard.score import score
from validation._scoring.correlation_time import TauMethod
from validation._scoring.gaps import Gaps
from validation.tables import TableOptions


def score_files(
    simulation: str | PathLike[str],
    observation: str | PathLike[str] | None = None,
    out: str | PathLike[str] | None = None,
    *,
    alpha: float = 0.05,
    margins: Mapping[str, float] | None = None,
    gaps: Gaps = "auto",
    tau_method: TauMethod = "acf",
    report: bool = True,
    options: TableOptions = TableOptions(),
    own_columns: tuple[Mapping[str, str], Mapping[str, str]] = ({}, {}),
    command: str = "",
) -> Scorecard:
    """Score a stored ensemble against a stored observation, a metric at a time.

    Args:
        simulation: HDF5, netCDF, MATLAB, NumPy, Parquet, a table, or a folder of tables.
        observation: The same. Leave it out if the table has a column named observed.
        out: A directory for the report and, last of all, scorecard.json.
        alpha, margins, gaps, tau_method: As for `score`.
        report: False writes the scorecard alone.
        options: How to read tables.
        own_columns: Column maps for the simulation alone, and for the observation alone.
        command: The command line that led here. The report builds the next one from it.

    Returns:
        The scorecard, in the files' own units.

    Example:
        >>> import numpy as np, validation
        >>> curves = np.random.default_rng(0).normal(size=(40, 100))
        >>> np.savez("runs.npz", time=np.arange(100), error=curves[1:])
        >>> np.savez("observed.npz", time=np.arange(100), error=curves[0] + 3)
        >>> validation.score_files("runs.npz", "observed.npz").verdict.result
        'inconsistent'
    """
    with open_files(simulation, observation, options, own_columns) as inputs:
        if out is not None:
            Path(out).mkdir(parents=True, exist_ok=True)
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
                geometry=inputs.geometry,
            )
    card = replace(card, conditions=inputs.conditions | ({"Command": command} if command else {}))
    if out is not None and report:
        card.save(out)
    elif out is not None:
        if Path(out, card.file_name).exists():  # its report would contradict the new scorecard
            Path(out, "report.html").unlink(missing_ok=True)
        write_json(Path(out, card.file_name), card.to_dict())
    return card
