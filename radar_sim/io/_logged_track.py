"""What a real radar's own tracker reported."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from radar_sim._errors import ScenarioError
from radar_sim._physics.earth_rotation import Orientation, orientation_at
from radar_sim._recording import Recording, has_angles
from radar_sim.io._ccsds.covariance import covariances_of
from radar_sim.io._ccsds.oem import read_oem
from radar_sim.io._ccsds.syntax import parse_message
from radar_sim.io._clocks import seconds_after, to_tai, to_utc
from radar_sim.io._frames import to_earth_fixed
from radar_sim.io._satellites import Wanted
from radar_sim.io._text import read_text
from radar_sim.tracking._protocol import Track

_SAME_SAMPLE_S = 0.3  # enough for the light time of a high satellite
_FEWEST_ROWS = 3
_GROSS_SHARE = 0.1  # of the range


@dataclass(frozen=True, eq=False)
class LoggedTrack:
    """Updated estimates, Earth-fixed, in m and m/s."""

    path: Path
    epoch: np.datetime64 | None
    time_s: np.ndarray
    state: np.ndarray
    """(time, 6)."""
    covariance: np.ndarray
    """(time, 6, 6)."""
    nis: np.ndarray | None = None

    def attached_to(self, recording: Recording) -> Recording:
        """The recording with this as its track. Each row is moved to the nearest plot's time."""
        truth, time_s = recording.truth, self.time_s
        if (self.epoch is None) != (truth.epoch is None):
            raise ScenarioError(
                f"{self.path}: its times and the recording's must both have dates, or neither"
            )
        if not has_angles(recording):
            raise ScenarioError(
                f"{self.path}: the recording has no angles, so the runs would have no track"
            )
        if self.epoch is not None and truth.epoch is not None:
            time_s = time_s + seconds_after(truth.epoch, to_tai(np.array([self.epoch])))
        rows = np.searchsorted((time_s[1:] + time_s[:-1]) / 2, truth.time)
        lag_s = truth.time - time_s[rows]
        samples = np.flatnonzero(
            np.abs(lag_s) <= min(_SAME_SAMPLE_S, np.diff(truth.time).min() / 2.01)
        )
        if len(samples) < _FEWEST_ROWS:
            raise ScenarioError(
                f"{self.path}: only {len(samples)} of its times are those of the recording's plots"
            )
        if (bad := ~(np.linalg.eigvalsh(_correlations(self.covariance))[:, 0] > 0)).any():
            raise ScenarioError(
                f"{self.path}: covariance {bad.argmax() + 1} is incomplete or not positive"
                " definite; log all its entries, with more digits"
            )
        size, model, turn = (
            len(truth.time),
            truth._tracking_model(),
            np.kron(np.eye(2), truth._frame.axes),
        )
        track = Track(*(np.full((1, size, *shape), np.nan) for shape in ((6,), (6, 6), ())))
        states = truth._frame.from_earth_fixed(self.state)
        for sample, row in zip(samples, rows[samples], strict=True):
            F = model.transition(states[row], lag_s[sample]) @ turn
            track.state[0, sample] = model.propagate(states[row], lag_s[sample])
            track.covariance[0, sample] = F @ self.covariance[row] @ F.T
            track.nis[0, sample] = np.nan if self.nis is None else self.nis[row]
        miss_m = np.nanmin(np.linalg.norm(track.state[0, :, :3] - truth.state[:, :3], axis=1))
        if not miss_m < _GROSS_SHARE * truth.z[:, 0].min():
            raise ScenarioError(
                f"{self.path}: never comes within {miss_m / 1e3:,.0f} km of the target; its states"
                " must be"
                " Earth-fixed, and its units named"
            )
        note = (
            f"The observed track is the log in {self.path.name}, which has {len(samples)} of the"
            f" {size} times."
        )
        return replace(recording, track=track, notes=(*recording.notes, note))


def _correlations(covariance: np.ndarray) -> np.ndarray:
    sigmas = np.sqrt(np.abs(np.einsum("tii->ti", covariance))) + 1e-150
    return np.nan_to_num(covariance / sigmas[:, None] / sigmas[..., None])


def read_track(path: str | PathLike[str], satellite: str | None = None) -> LoggedTrack:
    """Read a tracker's log from an OEM that has a covariance at the time of each state.

    Args:
        path: The file. Its states may be in any frame that a truth may be in.
        satellite: Its name, if the file holds several.

    Returns:
        The log, to be `attached_to` a recording.

    Example:
        >>> import radar_sim
        >>> radar_sim.io.write_oem("bare.oem", radar_sim.find_pass(radar_sim.Scenario()), "A")
        >>> radar_sim.io.read_track("bare.oem")
        Traceback (most recent call last):
        radar_sim._errors.ScenarioError: bare.oem: no state has a covariance at its own time
    """
    path = Path(path).expanduser()
    message = parse_message(path, read_text(path), ("OEM",))
    if message.kind != "OEM":
        raise ScenarioError(f"{path}: this is a {message.kind}; a track is a table or an OEM")
    segments = {segment.place: segment for segment in message.segments}
    found: dict[np.datetime64, tuple[np.ndarray, np.ndarray]] = {}
    for arc in read_oem(message, Wanted(satellite)).arcs:
        epoch = to_utc(arc.times[:1])[0]
        earth, time_s = orientation_at(epoch), seconds_after(epoch, arc.times)
        states = to_earth_fixed(arc.frame, arc.states, epoch, time_s, earth)
        for tai, frame, covariance in covariances_of(segments[arc.place], arc.frame):
            for row in np.flatnonzero(np.abs(arc.times - tai) < np.timedelta64(1, "ms"))[:1]:
                turn = _to_earth_fixed(frame, states[row], epoch, time_s[row], earth)
                found[arc.times[row]] = states[row], turn @ covariance @ turn.T
    if not found:
        raise ScenarioError(f"{path}: no state has a covariance at its own time")
    times = np.array(sorted(found))
    epoch, parts = to_utc(times[:1])[0], zip(*(found[tai] for tai in times), strict=True)
    return LoggedTrack(path, epoch, seconds_after(epoch, times), *map(np.array, parts))


def _to_earth_fixed(
    frame: str, state: np.ndarray, epoch: np.datetime64, time_s: float, earth: Orientation
) -> np.ndarray:
    """(6, 6). The axes of RTN are taken as inertial for the moment, as is usual."""

    def of(name: str) -> np.ndarray:
        return to_earth_fixed(name, np.eye(6), epoch, np.full(6, time_s), earth).T

    if frame != "RTN":
        return of(frame)
    position, velocity = np.split(np.linalg.solve(of("GCRF"), state), 2)
    normal = np.cross(position, velocity)
    axes = np.column_stack([position, np.cross(normal, position), normal])
    return of("GCRF") @ np.kron(np.eye(2), axes / np.linalg.norm(axes, axis=0))
