"""Drawings that a page holds as numbers. The browser sets their text, at any width."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

Style = Literal["observed", "run", "sigma", "limit"]


class Trace(NamedTuple):
    label: str
    values: np.ndarray
    """(x,), or (line, x) for several with one label. NaN breaks a line."""
    style: Style = "observed"


class Band(NamedTuple):
    label: str
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True, eq=False)
class Chart:
    """Lines against one x, on a band. The traces are drawn in order."""

    x: np.ndarray
    x_label: str
    y_label: str
    traces: Sequence[Trace]
    band: Band | None = None
    failing: tuple[float, float] | None = None
    """The stretch of x to mark."""
    outside: np.ndarray | None = None
    """(x,): the samples that get a tick on the axis."""

    @property
    def lines(self) -> np.ndarray:
        """(line, x): all that the vertical axis must hold, the band's edges first."""
        edges = [self.band.low, self.band.high] if self.band else []
        return np.vstack([*edges, *(trace.values for trace in self.traces)])


@dataclass(frozen=True, eq=False)
class Sky:
    """A pass as it is seen from the ground. Each array is (2, point), of azimuth and elevation."""

    path_deg: np.ndarray
    field_deg: np.ndarray | None
    """The edge of the field of view."""
    boresight_deg: np.ndarray | None


class Bar(NamedTuple):
    label: str
    percent: float
    thresholds: Sequence[float]
    status: str
    anchor: str
    """Of the row that it opens."""


@dataclass(frozen=True)
class Bars:
    bars: Sequence[Bar]
    threshold_labels: Sequence[str]
    caption: str


class Span(NamedTuple):
    """An interval. Its numbers are on a scale of its own, on which 0 is no difference."""

    label: str
    value: float
    low: float
    high: float
    margin: tuple[float, float] | None
    text: str
    remark: str
    tone: str


@dataclass(frozen=True)
class Spans:
    spans: Sequence[Span]
    caption: str


Drawing = Chart | Sky | Bars | Spans
