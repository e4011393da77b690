"""Reads a recording and its truth, and checks that the two belong together."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from experiments._config import Config
from experiments._recorded import files
from experiments._recorded.assemble import aimed_pass, recording_of, require_detections
from experiments._recorded.ccsds.syntax import parse_message
from experiments._recorded.ccsds.tdm import Tracking
from experiments._recorded.misses import with_unlogged_misses
from experiments._recorded.readings import Readings
from experiments._recorded.residuals import check_angles, check_range, sight_from
from experiments._recorded.satellites import Wanted
from experiments._recorded.table import read_plots
from experiments._recorded.truth import OrbitFile, Truth
from radar_sim import Recording, Scenario, ScenarioError
from radar_sim._parameters import check
from radar_sim._truth.passes import checked_times
from validation._errors import InputError
from validation._tables import TableOptions
from validation._tables.options import missing_values

StatesAt = Callable[[np.datetime64, np.ndarray], np.ndarray]


def load_recording(config: Config, scenario: Scenario) -> tuple[Recording, tuple[str, ...]]:
    """The recording, and notes for the report on how it was read."""
    sources = _Sources(config, scenario)
    try:
        readings, states_at = sources.read()
        require_detections(readings)
        readings = with_unlogged_misses(readings, scenario, config.get("gaps", "auto"))
        time_s, epoch = checked_times(readings.time_s), readings.epoch
        if readings.earth_fixed is not None:
            states, shifted = readings.earth_fixed, None
        else:
            assert states_at is not None  # or else `read` has refused
            assert epoch is not None
            shifted = functools.partial(_shifted, states_at, epoch, time_s)
            states = shifted(0.0)
        warnings = check_range(readings, scenario.site, states, shifted)
        truth, boresight_note = aimed_pass(readings, states, scenario)
    except ScenarioError as error:
        raise InputError(f"{sources.recording}: {error}") from None
    check_angles(readings, truth)
    recording, notes = recording_of(readings, truth)
    aim = [boresight_note] if readings.angles is not None else []
    return recording, (*warnings, *notes, *sources.truth_notes, *readings.notes, *aim)


def _shifted(
    states_at: StatesAt, epoch: np.datetime64, time_s: np.ndarray, shift_s: float
) -> np.ndarray:
    return states_at(epoch, time_s + shift_s)


class _Sources:
    """The files that the config names."""

    def __init__(self, config: Config, scenario: Scenario) -> None:
        self._scenario = scenario
        self.recording = Path(str(config["recording"])).expanduser()
        truth, satellite = config.get("truth"), config.get("satellite")
        self._truth = None if truth is None else Path(str(truth)).expanduser()
        self._satellite = None if satellite is None else str(satellite)
        self._options = _table_options(config["table"])
        self.truth_notes: list[str] = []

    def read(self) -> tuple[Readings, StatesAt | None]:
        text = files.text_of(self.recording, self._options.encoding)
        return self._read_tdm(text) if files.is_ccsds(text) else self._read_table()

    def _read_table(self) -> tuple[Readings, StatesAt | None]:
        readings = read_plots(self.recording, self._options, with_truth=self._truth is None)
        if self._truth is None:
            return readings, None
        if readings.epoch is None:
            raise InputError(f"{self.recording}: the times need dates, to be found in the truth")
        middle = readings.epoch + np.timedelta64(int(np.median(readings.time_s)), "s")
        return readings, self._read_truth(self._orbits(), middle).earth_fixed

    def _read_tdm(self, text: str) -> tuple[Readings, StatesAt]:
        message = parse_message(self.recording, text)
        if message.kind != "TDM":
            raise InputError(f"{self.recording}: an {message.kind} is an orbit; give it as truth=…")
        orbits = self._orbits()
        tracking = Tracking(message, self._satellite, orbits.names)
        truth = self._read_truth(orbits, tracking.middle, tracking.target)

        def sight(epoch: np.datetime64, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            # A tag may lie just beyond an ephemeris that covers its echo.
            return sight_from(self._scenario.site, truth.earth_fixed(epoch, time_s, slack_s=2.0))

        return tracking.readings(sight), truth.earth_fixed

    def _orbits(self) -> OrbitFile:
        if self._truth is None:
            raise InputError(f"{self.recording}: a TDM has no truth; give truth= a TLE, OMM or OEM")
        return OrbitFile(self._truth, self._options.encoding)

    def _read_truth(
        self, orbits: OrbitFile, near: np.datetime64, participant: str | None = None
    ) -> Truth:
        wanted = Wanted(self._satellite, participant)
        try:
            truth = orbits.truth(wanted, near, self._scenario.orbit.ut1_minus_utc_s)
        except ScenarioError as error:  # it names the truth's file, and must not get another's
            raise InputError(str(error)) from None
        self.truth_notes = truth.notes
        return truth


def _table_options(keys: Config) -> TableOptions:
    check("table", keys, dict)
    check("table.columns", keys.get("columns", {}), dict)
    known = [key for key in vars(TableOptions()) if key != "shared"]
    if unknown := sorted(keys.keys() - known):
        raise InputError(f"table.{unknown[0]} is not a known key; choose from {', '.join(known)}")
    # The command line turns a header or a sheet named 2 into a number.
    columns = {str(name): str(header) for name, header in keys.get("columns", {}).items()}
    given: dict[str, Any] = {key: str(value) for key, value in keys.items() if value is not None}
    given.update(columns=columns, missing=missing_values(keys.get("missing")))
    return TableOptions(**given)
