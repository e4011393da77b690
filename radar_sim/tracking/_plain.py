"""A filter's loop over time in plain Python: the reference that the compiled one must match."""

import contextlib
from typing import Any

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim.models import TrackingModel
from radar_sim.tracking import _steps as steps
from radar_sim.tracking._protocol import Measurements, Track


def track_plainly(filter: Any, measurements: Measurements) -> Track:
    """`filter` has the methods of a `Filter`."""
    track, time, model = Track.empty(measurements), measurements.time, measurements.model
    plots = np.concatenate([measurements.z, measurements.variance], axis=-1)
    for run, starts in enumerate(steps.starting_plots(time, plots, model)):
        own = Track(track.state[run], track.covariance[run], track.nis[run])
        # A filter whose covariance collapses has diverged: the rest of its track stays NaN.
        with np.errstate(all="ignore"), contextlib.suppress(np.linalg.LinAlgError):
            _track_run(filter, model, time, plots[run], starts, own)
    return track


def _track_run(
    filter: Any, model: TrackingModel, time: Array, plots: Array, starts: Array, track: Track
) -> None:
    state: steps.State = ()
    first, is_waiting = None, True
    for k, plot in enumerate(plots):
        if state and first is not None:
            gap_s, age_s = time[k] - time[k - 1], time[k - 1] - time[first]
            for dt in model.steps(gap_s):
                state = steps.predicted(filter, model, state, dt)
            spread_m2 = np.trace(state[1][:3, :3])
            is_waiting |= steps.is_overstretched(gap_s, age_s, spread_m2, starts[first])
            if not np.isnan(plot[: len(plot) // 2]).all():
                state, track.nis[k] = steps.updated(filter, model, state, plot)
        if is_waiting and steps.is_usable(model, starts[k]):
            if first is None:
                first = k
            else:
                state = steps.started(
                    filter, model, starts[first], starts[k], time[k] - time[first]
                )
                is_waiting, track.nis[k] = False, np.nan
        if state:
            track.state[k], track.covariance[k] = state[0][:6], state[1][:6, :6]
