"""The base of the trackers that are compiled."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from radar_sim._compile.algebra import Array
from radar_sim.models import TrackingModel
from radar_sim.tracking._protocol import Measurements, Track, Tracker


class Filter(ABC):
    """A recursive tracker, written in plain NumPy for one run and compiled for eight at once.

    Give `predict` and `update`, usually in a frozen dataclass whose fields are the settings. They
    may not branch on data: write `np.where` for an `if`. The first six components of `x` are
    position in m and velocity in m/s. Only the upper triangle of `P` is kept between calls.

    Whatever `start` returns after `x` and `P` is carried along: `predict` and `update` then take it
    after `model`, and return it last.

    Example:
        >>> import dataclasses, numpy as np, radar_sim
        >>> @dataclasses.dataclass(frozen=True)
        ... class Fading(radar_sim.Filter):
        ...     fading: float = 1.001
        ...     def predict(self, x, P, dt, model):
        ...         F = model.transition(x, dt)
        ...         return model.propagate(x, dt), self.fading * F @ P @ F.T
        ...     def update(self, x, P, z, variance, model):
        ...         H, y = model.measurement_jacobian(x), z - model.measure(x)
        ...         S = H @ P @ H.T + np.diag(variance)
        ...         K = P @ H.T @ np.linalg.inv(S)
        ...         return x + K @ y, P - K @ S @ K.T, y @ np.linalg.solve(S, y)
        >>> runs = radar_sim.simulate(radar_sim.Scenario(tracker=Fading()), n_runs=100)
        >>> round(float(np.nanmean(runs.metrics["NIS"])))
        3
    """

    def start(
        self,
        z1: Array,
        variance1: Array,
        z2: Array,
        variance2: Array,
        dt: float,
        model: TrackingModel,
    ) -> tuple[Any, ...]:
        """`x` and `P` at the second of two measurements that lie `dt` seconds apart."""
        return model.initialise(z1, variance1, z2, variance2, dt)

    @abstractmethod
    def predict(self, x: Array, P: Array, dt: float, model: TrackingModel, /) -> tuple[Any, ...]:
        """`x` and `P` after `dt` seconds. A gap is cut into steps of at most five."""

    @abstractmethod
    def update(
        self, x: Array, P: Array, z: Array, variance: Array, model: TrackingModel, /
    ) -> tuple[Any, ...]:
        """`x`, `P` and the normalised innovation squared, given a measurement and R's diagonal.

        An angle comes on the turn nearest to its prediction. A channel that the sample lacks comes
        as its prediction, with a variance so large that it counts for nothing.
        """

    def track(self, measurements: Measurements) -> Track:
        """Track every run, as the `Tracker` protocol asks."""
        from radar_sim.tracking._compiled import track_compiled

        return track_compiled(self, measurements)

    def uncompiled(self) -> Tracker:
        """The same filter in plain NumPy: slow, but it may branch, print and be stepped through."""
        return _Uncompiled(self)


@dataclass(frozen=True)
class _Uncompiled:
    filter: Filter

    def track(self, measurements: Measurements) -> Track:
        from radar_sim.tracking._plain import track_plainly

        return track_plainly(self.filter, measurements)
