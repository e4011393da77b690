"""The motion and the measurement model together, in one radar's frame."""

import functools
import itertools
import numbers
from dataclasses import dataclass

import numpy as np

from radar_sim._compile.algebra import Array, symmetric
from radar_sim._physics.dynamics import cut_into_steps
from radar_sim.models._measurement import MeasurementModel
from radar_sim.models._motion import Gravity, MotionModel
from radar_sim.models._phased_array import PhasedArray

LONG_BASELINE_S = 30.0  # beyond this, two plots are joined by an orbit and not by a bent chord
_PIECES = 4


@dataclass(frozen=True, eq=False)
class TrackingModel:
    """What a tracker is told of the world, for one state `x` of one run.

    `x` is position in m and velocity in m/s in the radar's frame, and then any further components
    of the motion model. `z` has a value for each of the measurement model's channels.
    """

    _earth: Array
    measurement: MeasurementModel = PhasedArray()
    motion: MotionModel = Gravity()
    _has_long_gaps: bool = False

    def initialise(
        self, z1: Array, variance1: Array, z2: Array, variance2: Array, dt: float
    ) -> tuple[Array, Array]:
        """State and covariance at the second of two measurements that lie `dt` apart.

        This is two-point initialisation (Bar-Shalom, Li and Kirubarajan, §5.2.2), with gravity.
        """
        (p1, R1), (p2, R2) = self.converted(z1, variance1), self.converted(z2, variance2)
        values, sigmas = np.reshape(list(self.motion.further_state.values()), (-1, 2)).T
        x = np.concatenate([p2, (p2 - p1) / dt, values])
        for _ in range(2):  # bend the chord until flying back from p2 lands on p1
            x[3:6] = x[3:6] + (self.motion.step(x, -dt, self._earth)[:3] - p1) / dt
        P = np.diag(np.concatenate([np.zeros(6), sigmas**2]))
        P[:6, :6] = np.block([[R2, R2 / dt], [R2 / dt, (R1 + R2) / dt**2]])
        if self._has_long_gaps:
            better_x, better_P = self._through_both(x, p1, R1, R2, dt)
            x = np.where(dt > LONG_BASELINE_S, better_x, x)
            P[:6, :6] = np.where(dt > LONG_BASELINE_S, better_P, P[:6, :6])
        return x, symmetric(P)

    def _through_both(
        self, guess: Array, p1: Array, R1: Array, R2: Array, dt: float
    ) -> tuple[Array, Array]:
        """Newton's method on the velocity, with the covariance that the orbit itself gives."""
        x, back = guess.copy(), [-dt / _PIECES] * _PIECES
        F = functools.reduce(lambda F, factor: factor @ F, self._factors(x, back))
        to_velocity = np.linalg.inv(F[:3, 3:6])
        for _ in range(3):
            x[3:6] = x[3:6] + to_velocity @ (p1 - self._flown(x, back)[:3])
        J = np.block([[np.zeros((3, 3)), np.eye(3)], [to_velocity, -to_velocity @ F[:3, :3]]])
        return x, J[:, :3] @ R1 @ J[:, :3].T + J[:, 3:] @ R2 @ J[:, 3:].T

    def converted(self, z: Array, variance: Array) -> tuple[Array, Array]:
        """The position that a measurement gives, and its covariance."""
        J = self.measurement.position_jacobian(z[:3])
        return self.measurement.position_of(z[:3]), J @ np.diag(variance[:3]) @ J.T

    def steps(self, dt: float) -> list[float]:
        """`dt` cut into the steps that a `Filter` predicts by."""
        if not isinstance(dt, numbers.Real | np.ndarray):  # compiled: it has been cut already
            return [dt]
        count, step_s = cut_into_steps(float(dt))
        return [float(step_s)] * int(count)

    def propagate(self, x: Array, dt: float) -> Array:
        """f(x)."""
        return self._flown(x, self.steps(dt))

    def transition_factors(self, x: Array, dt: float) -> list[Array]:
        """F, as matrices to apply in turn. They are sparse, so that costs half as much as F."""
        return self._factors(x, self.steps(dt))

    def transition(self, x: Array, dt: float) -> Array:
        """F, (6, 6)."""
        return functools.reduce(lambda F, factor: factor @ F, self.transition_factors(x, dt))

    def process_covariance(self, dt: float, density: float) -> Array:
        """Q, (6, 6), for an acceleration noise density in m²/s³."""
        return self.motion.process_covariance(dt, density)

    def measure(self, x: Array) -> Array:
        """h(x)."""
        return self.measurement.measure(x)

    def measurement_jacobian(self, x: Array) -> Array:
        """H, (channel, state). Components beyond the sixth get zeros."""
        H = self.measurement.jacobian(x)
        return np.hstack([H, np.zeros((len(H), len(x) - 6))])

    def residual(self, z: Array, predicted: Array) -> Array:
        """z − predicted, the short way round where a channel wraps."""
        return self.measurement.difference(z, predicted)

    def _flown(self, x: Array, steps_s: list[float]) -> Array:
        for step_s in steps_s:
            x = self.motion.step(x, step_s, self._earth)
        return x

    def _factors(self, x: Array, steps_s: list[float]) -> list[Array]:
        factors = self.motion.jacobian_factors(x, steps_s[0], self._earth)
        for before_s, step_s in itertools.pairwise(steps_s):
            x = self.motion.step(x, before_s, self._earth)
            factors = factors + self.motion.jacobian_factors(x, step_s, self._earth)
        return factors
