"""Reads a recording and its truth, and aims the array at the pass."""

from pathlib import Path

import numpy as np

from experiments._config import Config
from radar_sim import Recording, Scenario, recorded_pass
from validation._errors import InputError
from validation._tables import TableOptions, read_table

_TRUTH_COLUMNS = {f"ref_{v}{axis}": unit for v, unit in (("", "m"), ("v", "m/s")) for axis in "xyz"}


def load_recording(config: Config, scenario: Scenario) -> tuple[Recording, tuple[str, ...]]:
    """The recording, and notes for the report on how it was read."""
    table = read_table(Path(str(config["recording"])), TableOptions(**config["table"]))
    times = table.time_column().times()
    order = np.argsort(times.seconds)
    if (np.diff(times.seconds[order]) == 0).any():
        raise InputError(f"{table.path}: a time is repeated")

    def column(name: str, unit: str) -> np.ndarray:
        return table.require(name).in_units(unit)[order]

    states = np.column_stack([column(name, unit) for name, unit in _TRUTH_COLUMNS.items()])
    truth = recorded_pass(
        scenario.site,
        times.seconds[order],
        states,
        times.epoch,
        boresight_az_deg=scenario.radar.boresight_az_deg,
        boresight_el_deg=scenario.radar.boresight_el_deg,
    )
    cosines = truth.cosines(column("az", "deg"), column("el", "deg"))
    note = "The recording has no SNR, so the tracker gets the same nominal variances on both sides."
    return Recording(truth, np.column_stack([column("range", "m"), cosines])), (*table.notes, note)
