"""What every measurement model offers."""

from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

import numpy as np

from radar_sim._compile.algebra import Array

_STEP_M = 1.0


class Channel(NamedTuple):
    """One measured quantity.

    Attributes:
        name: In words, for the metrics' long names.
        unit: Of its values.
        key: The group of `Radar` and of `Environment` that holds its accuracy and its errors.
        period: For a value that wraps, the size of one turn.
    """

    name: str
    unit: str
    key: Literal["range", "u", "v", "range_rate"]
    period: float | None = None


class MeasurementModel(ABC):
    """A sensor. Its first three channels fix a position, and the first of them is the range.

    Positions are in metres from the radar. A subclass is a frozen dataclass that gives `channels`,
    `locate`, `gradient` and `position_of`. One with more than three channels also gives `measure`
    and `jacobian`.

    Attributes:
        has_face: True if the axes are those of an array's face: u, v and the boresight. If false,
            they are east, north and up, and the whole sky is in view.
    """

    @property
    def has_face(self) -> bool:
        return True

    @property
    @abstractmethod
    def channels(self) -> tuple[Channel, ...]: ...

    @abstractmethod
    def locate(self, position: Array) -> Array:
        """The first three channels at a position."""

    @abstractmethod
    def gradient(self, position: Array) -> Array:
        """∂locate/∂position, (3, 3)."""

    @abstractmethod
    def position_of(self, z: Array) -> Array:
        """The inverse of `locate`."""

    def position_jacobian(self, z: Array) -> Array:
        """∂position_of/∂z, (3, 3)."""
        return np.linalg.inv(self.gradient(self.position_of(z)))

    def hessians(self, position: Array) -> Array:
        """∂²locate/∂position², a (3, 3) matrix for each channel."""
        steps = _STEP_M * np.eye(3)
        slopes = [self.gradient(position + s) - self.gradient(position - s) for s in steps]
        return np.stack(slopes, axis=-1) / (2 * _STEP_M)

    def measure(self, x: Array) -> Array:
        """h(x), for a state that starts with position and velocity."""
        return self.locate(x[:3])

    def jacobian(self, x: Array) -> Array:
        """H = ∂h/∂(position, velocity), (channel, 6)."""
        return np.hstack([self.gradient(x[:3]), np.zeros((3, 3))])

    def noise_gain(self, x: Array) -> Array:
        """(channel,): the factor that the geometry puts on each channel's thermal sigma."""
        return np.ones(len(self.channels))

    def usable_variance(self, x: Array, P: Array, variance: Array) -> Array:
        """(channel,): R's diagonal as a filter should take it, given its prediction."""
        return variance

    def difference(self, z: Array, other: Array) -> Array:
        """z − other along the last axis, the short way round where a channel wraps."""
        change = z - other
        for index, channel in enumerate(self.channels[: change.shape[-1]]):
            if channel.period:
                change[..., index] -= channel.period * np.rint(change[..., index] / channel.period)
        return change

    def coordinates(self, x: Array) -> Array:
        """A state as the first three channels and their rates."""
        return np.concatenate([self.locate(x[:3]), self.gradient(x[:3]) @ x[3:6]])

    def coordinates_jacobian(self, x: Array) -> Array:
        """∂coordinates/∂(position, velocity), (6, 6)."""
        H = self.gradient(x[:3])
        return np.block([[H, np.zeros((3, 3))], [self.hessians(x[:3]) @ x[3:6], H]])

    def curvature(self, position: Array, covariance: Array) -> tuple[Array, Array]:
        """The mean and covariance that second-order terms add to `locate` of a Gaussian position.

        A kilometre across the beam is a third of a metre in range at 1,500 km. A filter that
        ignores this applies a fine range measurement along the wrong line, and believes it.
        """
        bent = self.hessians(position) @ covariance
        bias = np.array([np.trace(a) / 2 for a in bent])
        return bias, np.array([[np.trace(a @ b) / 2 for b in bent] for a in bent])
