"""How a tracker expects the target to move."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._physics import dynamics


class MotionModel(ABC):
    """A subclass is a frozen dataclass.

    The state is position in m and velocity in m/s, in a frame that turns with the Earth, and then
    any further components. `earth` has two rows: the Earth's centre, and its pole's direction.

    Attributes:
        further_state: Each further component's name -> its value and sigma at the start.
    """

    further_state: ClassVar[dict[str, tuple[float, float]]] = {}

    @abstractmethod
    def step(self, x: Array, dt: float, earth: Array) -> Array:
        """The state `dt` seconds later. A step is at most five seconds long."""

    @abstractmethod
    def jacobian_factors(self, x: Array, dt: float, earth: Array) -> list[Array]:
        """F = ∂step/∂x, as one matrix or as sparse ones that are applied in turn."""

    def process_covariance(self, dt: float, density: float) -> Array:
        """Q, for white acceleration noise of that density (m²/s³) on each axis."""
        Q = np.zeros((6 + len(self.further_state),) * 2)
        Q[:6, :6] = dynamics.process_covariance(dt, density)
        return Q


@dataclass(frozen=True)
class Gravity(MotionModel):
    """Two-body gravity, with the Earth's oblateness unless `j2` is 0."""

    j2: float = dynamics.J2

    def step(self, x: Array, dt: float, earth: Array) -> Array:
        return dynamics.step(x, dt, earth, self.j2)

    def jacobian_factors(self, x: Array, dt: float, earth: Array) -> list[Array]:
        return dynamics.step_jacobian_factors(x, dt, earth, self.j2)
