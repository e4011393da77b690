"""Where a drawing's numbers fall, for the page's SVG and for matplotlib alike."""

import math
from dataclasses import dataclass

import numpy as np

from validation.report._charts import Band, Chart, Span

SIZE = 1000  # of the square in which paths are given
_TRANSIENT, _BAND_LOST = 15, 100  # times the typical size of all, and of the band
_MOST_POINTS = 1200
_MOST_DECADE_TICKS = 6
_DOTTED_BELOW = 70  # samples


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    linear_within: float | None = None
    """Beyond this it is logarithmic, so that a start-up transient does not flatten the rest."""

    @classmethod
    def along(cls, values: np.ndarray, padding: float = 0.0) -> "Axis":
        known = values[np.isfinite(values)]
        low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)
        room = padding * (high - low) if high - low > 1e-12 * abs(high) else abs(high) / 10 or 1.0
        return cls(low - room, high + room)

    @classmethod
    def holding(cls, chart: Chart) -> "Axis":
        lines = chart.lines
        size, band = (np.fmax.reduce(np.abs(part)) for part in (lines, lines[:2]))
        size, band = size[size > 0], band[band > 0]
        if band.size and size.max() > _BAND_LOST * np.median(band):
            size = band
        elif not size.size or size.max() <= _TRANSIENT * np.median(size):
            return cls.along(lines, padding=0.04)
        linear = 10 ** math.floor(math.log10(np.quantile(size, 0.2)))
        padded = cls.along(np.arcsinh(lines / linear), padding=0.04)
        return cls(linear * math.sinh(padded.low), linear * math.sinh(padded.high), linear)

    def share(self, values: np.ndarray | float) -> np.ndarray:
        """From 0 at the low end to 1 at the high one."""
        low, high, values = (self._warped(x) for x in (self.low, self.high, values))
        return (values - low) / (high - low)

    def ticks(self) -> list[tuple[float, str]]:
        """Each one's share and its text."""
        from matplotlib.ticker import MaxNLocator

        even = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(self.low, self.high)
        values = np.where(np.abs(even) < 1e-9 * (self.high - self.low), 0, even)
        if self.linear_within:
            values = self._decades(self.linear_within)
        return [
            (float(self.share(value)), f"{value:z.10g}".replace("-", "−"))
            for value in values
            if self.low <= value <= self.high
        ]

    def _warped(self, values: np.ndarray | float) -> np.ndarray:
        return np.arcsinh(values / self.linear_within) if self.linear_within else np.asarray(values)

    def _decades(self, first: float) -> np.ndarray:
        reach = [math.log10(max(abs(end) / first, 1)) for end in (self.low, self.high)]
        stride = math.ceil((sum(reach) + 1) / _MOST_DECADE_TICKS)
        powers = first * 10.0 ** np.arange(stride - 1, max(reach) + 1, stride)
        return np.concatenate([-powers, [0], powers])


def thinned(values: np.ndarray) -> np.ndarray:
    """Which samples of a long line to draw: each stretch's extremes, and where it has none."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    width = math.ceil(2 * len(values) / _MOST_POINTS)
    stretches = np.pad(values, (0, -len(values) % width), "edge").reshape(-1, width)
    picks = [np.fmin(sign * stretches, np.inf).argmin(axis=1) for sign in (1, -1)]
    return np.unique((picks + width * np.arange(len(stretches))).clip(max=len(values) - 1))


def is_sparse(values: np.ndarray) -> bool:
    """Whether a line's samples need dots to be seen."""
    return len(values) < _DOTTED_BELOW or bool(np.isnan(values).mean() > 0.1)


def line_path(x: np.ndarray, y: np.ndarray) -> str:
    """SVG for a line through these shares."""
    kept = thinned(y)
    return "".join(f"M{_points(x[kept][s], y[kept][s])}h0" for s in _stretches(y[kept]))


def dots_path(x: np.ndarray, y: np.ndarray) -> str:
    kept = thinned(y)
    kept = kept[~np.isnan(y[kept])]
    return "".join(f"M{a} {b}h0" for a, b in _on_grid(x[kept], y[kept]).tolist())


def band_path(x: np.ndarray, y: Axis, band: Band) -> str:
    kept = np.union1d(thinned(band.low), thinned(band.high))
    x, low, high = x[kept], y.share(band.low[kept]), y.share(band.high[kept])
    return "".join(
        f"M{_points(x[s], low[s])} {_points(x[s][::-1], high[s][::-1])}z"
        for s in _stretches(low + high)
    )


def rug_path(x: np.ndarray) -> str:
    """A tick below the frame at each of these shares."""
    return "".join(f"M{place} {SIZE}v35" for place in np.unique(np.rint(SIZE * x)).astype(int))


def on_sky(angles_deg: np.ndarray) -> np.ndarray:
    """(2, point) shares, with north at the top, east on the right and the zenith in the middle."""
    azimuth, radius = np.radians(angles_deg[0]), (90 - angles_deg[1]) / 180
    return 0.5 + radius * np.array([np.sin(azimuth), np.cos(azimuth)])


def span_axis(span: Span) -> Axis:
    """With no difference in the middle."""
    sizes = [abs(x) for x in (span.low, span.high, *(span.margin or ())) if math.isfinite(x)]
    reach = 1.15 * max(sizes, default=0) or 1.0
    return Axis(-reach, reach)


def _stretches(values: np.ndarray) -> list[slice]:
    return list(np.ma.clump_unmasked(np.ma.masked_invalid(values)))


def _on_grid(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.rint(SIZE * np.column_stack([x, 1 - y])).astype(int)


def _points(x: np.ndarray, y: np.ndarray) -> str:
    return " ".join(map(str, _on_grid(x, y).ravel().tolist()))
