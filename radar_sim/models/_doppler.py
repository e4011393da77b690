"""Range rate, beside any sensor's own channels."""

from dataclasses import dataclass

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim.models._measurement import Channel, MeasurementModel

_REPEATS = 10.0


@dataclass(frozen=True)
class WithDoppler(MeasurementModel):
    """Adds the range rate in m/s, positive for a receding target."""

    base: MeasurementModel

    @property
    def has_face(self) -> bool:
        return self.base.has_face

    @property
    def channels(self) -> tuple[Channel, ...]:
        return (*self.base.channels, Channel("range rate", "m/s", "range_rate"))

    def measure(self, x: Array) -> Array:
        return np.concatenate([self.base.measure(x), self.coordinates(x)[3:4]])

    def jacobian(self, x: Array) -> Array:
        return np.vstack([self.base.jacobian(x), self.coordinates_jacobian(x)[3]])

    def usable_variance(self, x: Array, P: Array, variance: Array) -> Array:
        """A young track's velocity is too vague for the range rate to be linear about it.

        Its errors across the beam in position and in velocity multiply. That repeats from sample to
        sample and does not average out, so it is counted many times.
        """
        r2 = x[:3] @ x[:3]
        across = np.eye(3) - np.outer(x[:3], x[:3]) / r2
        bend = np.trace(across @ P[:3, :3]) * np.trace(across @ P[3:6, 3:6]) / r2
        return np.append(
            self.base.usable_variance(x, P, variance[:-1]), variance[-1] + _REPEATS * bend
        )

    def noise_gain(self, x: Array) -> Array:
        return np.append(self.base.noise_gain(x), 1.0)

    def locate(self, position: Array) -> Array:
        return self.base.locate(position)

    def gradient(self, position: Array) -> Array:
        return self.base.gradient(position)

    def hessians(self, position: Array) -> Array:
        return self.base.hessians(position)

    def position_of(self, z: Array) -> Array:
        return self.base.position_of(z)

    def position_jacobian(self, z: Array) -> Array:
        return self.base.position_jacobian(z)
