"""A tracker that is another program, and the two files through which it is used."""

import contextlib
import os
import shlex
import signal
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim.parameters import Parameters, parameter
from radar_sim.tracking._protocol import Measurements, Track
from radar_sim.tracking._rows import ROW_SIZE, from_upper

FORMAT_VERSION = 1
_LONGEST_COMPLAINT = 300


@dataclass(frozen=True, kw_only=True)
class External(Parameters):
    """Runs `command MEASUREMENTS TRACKS` for a few runs at a time. No shell is involved."""

    command: str = parameter("", "The program and its options; the two files are added to them")
    timeout_s: float = parameter(60.0, "The time limit for one call", above=0, at_most=1e6)

    def track(self, measurements: Measurements) -> Track:
        with tempfile.TemporaryDirectory(prefix="radar_sim_") as directory:
            given, wanted = Path(directory, "measurements.csv"), Path(directory, "tracks.csv")
            _write(given, measurements)
            self._run(given, wanted, Path(directory, "output.txt"))
            try:
                return _read(wanted, measurements)
            except FileNotFoundError:
                raise self._failure("wrote no file of tracks") from None
            except ValueError as error:
                raise self._failure(f"wrote tracks that cannot be read: {error}") from None

    def _run(self, given: Path, wanted: Path, log: Path) -> None:
        try:
            words = shlex.split(self.command)
            if not words:
                raise ValueError("give tracker.command=…")
            with log.open("wb") as output:
                process = subprocess.Popen(
                    [*words, given, wanted],
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                    start_new_session=True,
                )
        except (OSError, ValueError) as error:
            raise self._failure(f"cannot be started: {error}") from None
        try:
            code = process.wait(self.timeout_s)
        except subprocess.TimeoutExpired:
            raise self._failure(
                f"took over {self.timeout_s:g} s; raise tracker.timeout_s"
            ) from None
        finally:
            if process.returncode is None:
                with contextlib.suppress(AttributeError, OSError):
                    os.killpg(process.pid, signal.SIGKILL)  # with whatever it has started
                process.kill()
                process.wait()
        if code:
            said = " ".join(log.read_text(errors="replace").split())[-_LONGEST_COMPLAINT:]
            how = f"exited with code {code}" if code > 0 else f"was killed by signal {-code}"
            raise self._failure(f"{how}: {said or 'it printed nothing'}")

    def _failure(self, what: str) -> ScenarioError:
        return ScenarioError(f"the tracker {self.command!r} {what}")


def _write(path: Path, measurements: Measurements) -> None:
    names = [channel.name.replace(" ", "_") for channel in measurements.model.measurement.channels]
    centre, pole = (" ".join(map(repr, row.tolist())) for row in measurements.model._earth)
    header = [
        f"# format_version {FORMAT_VERSION}",
        f"# earth_centre_m {centre}",
        f"# earth_pole {pole}",
        ",".join(["run", "time_s", *names, *(f"var_{name}" for name in names)]),
    ]
    run, sample = np.indices(measurements.z.shape[:2])
    columns = run[..., None], measurements.time[sample, None], measurements.z, measurements.variance
    rows = np.concatenate(columns, axis=2).reshape(run.size, -1)
    np.savetxt(path, rows, "%.17g", ",", header="\n".join(header), comments="")


def _read(path: Path, measurements: Measurements) -> Track:
    time = measurements.time
    found = np.full((len(measurements.z), len(time), ROW_SIZE), np.nan)
    for number, line in enumerate(path.read_text("utf-8-sig").splitlines(), start=1):
        cells = line.replace(",", " ").split()
        if not cells or cells[0].startswith(("#", "run")):
            continue
        try:
            run, time_s, *row = map(float, cells)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        sample = np.abs(time - time_s).argmin()
        if len(row) != ROW_SIZE:
            raise ValueError(f"line {number} has {len(cells)} numbers, not {ROW_SIZE + 2}")
        if run not in range(len(found)) or not abs(time[sample] - time_s) < 1e-5:
            raise ValueError(f"line {number} is of a run or a time that was not given")
        found[int(run), sample] = row
    return Track(found[..., :6], from_upper(found[..., 6:-1], 6), found[..., -1])
