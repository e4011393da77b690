"""`compare` on every kind of noise in every kind of design, and on the ways it once failed."""

import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import stats

import validation
from benchmarks.trials.cell import BAD_ACCEPTED, GROSS_FOUND, VALID_REJECTED, Cell, Claim
from benchmarks.trials.data import NOISES, Noise, correlated

GOOD_ACCEPTED = Claim("A good model with ample data is called within", 0.8, at_most=False)
GROSS_REJECTED = Claim("A gross mismatch in ordinary data is rejected", 0.9, at_most=False)
Random = np.random.Generator


@dataclass(frozen=True)
class Table:
    """A valid model's results, as `mean` + `spread` × `noise`. The live rows come first."""

    noise: np.ndarray
    n_live: int
    columns: dict[str, Any] = field(default_factory=dict)
    mean: np.ndarray | float = 0.0
    spread: np.ndarray | float = 1.0
    spot: np.ndarray | bool = True
    """The rows of the condition that a bad model gets wrong."""

    @property
    def live(self) -> np.ndarray:
        return np.arange(len(self.noise)) < self.n_live

    def compared(self, shift: Any = 0.0, gain: float = 1, **options: Any) -> validation.Comparison:
        scatter = self.spread * self.noise * np.where(self.live, gain, 1)
        values = self.mean + scatter + shift * (self.live & self.spot)
        source = np.where(self.live, "live", "sim")
        return validation.compare(values, source, **self.columns, **options)


def _plain(live: int, sim: int, noise: Noise, random: Random) -> Table:
    return Table(noise(random, live + sim), live)


def _matched(live: Any, sim: Any, spreads: Any, noise: Noise, random: Random) -> Table:
    """The counts and spreads are for each condition."""
    settings = np.arange(len(spreads))
    x = np.concatenate([np.repeat(settings, live), np.repeat(settings, sim)])
    n_live, spread = len(np.repeat(settings, live)), np.array(spreads)[x]
    return Table(noise(random, len(x)), n_live, {"factors": {"x": x}}, 3.0 * x, spread, x == 1)


def _unmatched(live: int, sim: int, noise: Noise, random: Random) -> Table:
    """The spread grows with range, and the live rows lie at the far end."""
    km = np.concatenate([random.uniform(1100, 2000, live), random.uniform(500, 2000, sim)])
    columns = {"factors": {"km": km}}
    return Table(noise(random, len(km)), live, columns, km / 300, (km / 2000) ** 2, km > 1700)


def _log_curve(step_km: int, spread: float, noise: Noise, random: Random) -> Table:
    live, sim = np.repeat([560, 930, 1380, 1870], 15), np.repeat(np.arange(500, 2001, step_km), 30)
    km = np.concatenate([live, sim])
    columns = {"factors": {"km": km}}
    return Table(noise(random, len(km)), 60, columns, -40 * np.log10(km), spread, km == 1380)


def _runs(live: int, sim: int, factor: str, noise: Noise, random: Random) -> Table:
    """Each run has a bias of its own."""
    values = 0.5 * noise(random, (live + sim, 10)) + 0.87 * noise(random, (live + sim, 1))
    run, time = np.indices(values.shape).reshape(2, -1)
    columns: dict[str, Any] = {"run": run, "time": time}
    if factor:
        offset = random.random(live + sim)[run] if factor == "unmatched" else 0
        columns["factors"] = {"km": 500 + 100 * (time + offset)}
    return Table(values.ravel(), 10 * live, columns, time / 5)


def _series(length: int, tau: float, timed: bool, noise: Noise, random: Random) -> Table:
    values = correlated(noise(random, (2, length)), tau).ravel()
    return Table(values, length, {"time": np.tile(np.arange(length), 2)} if timed else {})


def _wild(design: Callable[[Noise, Random], Table], noise: Noise, random: Random) -> Table:
    table = design(noise, random)
    table.noise[random.integers(len(table.noise))] = 1e4
    return table


_of = functools.partial
_SIX = _of(_matched, 12, 30, [1] * 6)
# These meet every noise.
_CROSSED = {
    "15 live rows and 100 simulated": _of(_plain, 15, 100),
    "3 live rows": _of(_plain, 3, 60),
    "unequal spreads and sizes": _of(_matched, [30, 5, 30], [60, 10, 20], [0.2, 1, 0.2]),
    "one live row in each of 8 conditions": _of(_matched, 1, 20, [1] * 8),
    "unmatched ranges": _of(_unmatched, 60, 120),
    "5 runs against 5, by range": _of(_runs, 5, 5, "matched"),
    "series of 400, τ = 8": _of(_series, 400, 8, True),
}
_OTHERS = {
    "six conditions": _SIX,
    "one wild row": _of(_wild, _SIX),
    "one wild row, unmatched": _of(_wild, _of(_unmatched, 20, 120)),
    "100 live rows and 8 simulated": _of(_plain, 100, 8),
    "one of each source in 20 conditions": _of(_matched, 1, 1, [1] * 20),
    "40 log R, every 250 km": _of(_log_curve, 250, 0.3),
    "40 log R, every 50 km": _of(_log_curve, 50, 1),
    "1 run against 40": _of(_runs, 1, 40, ""),
    "1 run against 10": _of(_runs, 1, 10, ""),
    "2 runs against 2": _of(_runs, 2, 2, "matched"),
    "6 runs against 12, unmatched": _of(_runs, 6, 12, "unmatched"),
    "series of 40, τ = 1, no times": _of(_series, 40, 1, False),
    "series of 200, τ = 20": _of(_series, 200, 20, True),
}
_AMPLE = {
    "100 live rows and 200 simulated": _of(_plain, 100, 200),
    "six conditions": _of(_matched, 80, 120, [1] * 6),
    "unmatched ranges": _of(_unmatched, 1500, 3000),
    "80 runs against 80, by range": _of(_runs, 80, 80, "matched"),
    "series of 3,000, τ = 5": _of(_series, 3000, 5, True),
}


def _outcomes(table: Table, shift: float, **options: Any) -> validation.Comparison:
    """Hits at a rate of 0.2, which `shift` raises. The table's normal noise links them."""
    rate = 0.2 + shift * (table.live & table.spot)
    hits = stats.norm.cdf(table.noise) < rate
    return replace(table, noise=1.0 * hits, mean=0.0, spread=1.0).compared(**options)


def _judged(noise: str, design: Any, sigmas: float, margin: Any, random: Random) -> Any:
    """The shift and the margin are in standard deviations; for hits, one counts as 0.3."""
    if noise == "binary":
        table, margin = design(NOISES["normal"], random), margin and 0.3 * margin
        return _outcomes(table, min(0.3 * sigmas, 0.8), margin=margin)
    return design(NOISES[noise], random).compared(sigmas, margin=margin)


def _rejected(noise: str, design: Any, sigmas: float, random: Random) -> bool:
    return bool(_judged(noise, design, sigmas, None, random).result == "different")


def _not_missed(noise: str, design: Any, random: Random) -> bool:
    return bool(_judged(noise, design, 10, None, random).result != "undetected")


def _within(noise: str, design: Any, sigmas: float, margin: float, random: Random) -> bool:
    return bool(_judged(noise, design, sigmas, margin, random).acceptability == "within")


def _chequerboard(random: Random, **options: Any) -> validation.Comparison:
    a, b = np.tile(np.repeat([[0, 0, 1, 1], [0, 1, 0, 1]], 25, axis=1), 2)
    table = Table(random.standard_normal(200), 100, {"factors": {"a": a, "b": b}})
    return table.compared(np.where(a == b, -3, 3), **options)


def _one_elevation(random: Random, **options: Any) -> validation.Comparison:
    return _matched(20, 20, [1] * 9, NOISES["normal"], random).compared(5, **options)


def _long_tail(random: Random, **options: Any) -> validation.Comparison:
    """The medians agree, and the live mean is higher by just over 1.5."""
    values = 4.01 * np.concatenate([random.lognormal(0, 0.8, 25), np.ones(100)])
    values[25:] += 0.3 * random.standard_normal(100)
    return Table(values, 25).compared(**options)


def _unsimulated(random: Random, **options: Any) -> validation.Comparison:
    mode = np.repeat(["a", "jam", "a"], [40, 8, 40])
    table = Table(random.standard_normal(88), 48, {"factors": {"mode": mode}}, spot=mode == "jam")
    return table.compared(50, **options)


def _six_shots(random: Random) -> validation.Comparison:
    table = _matched(1, 50, [1] * 6, NOISES["normal"], random)
    shot = table.columns["factors"]["x"]
    named = replace(table, columns={"factors": {"shot": shot.astype(str)}}, spot=True)
    return named.compared(20 * (-1) ** shot)


def _categories(live: list[float], random: Random) -> validation.Comparison:
    names = ["kill", "damage", "dud"]
    rows = [*random.choice(names, 40, p=live), *random.choice(names, 200, p=[0.6, 0.3, 0.1])]
    return validation.compare(rows, ["live"] * 40 + ["sim"] * 200)


def _misses(sign: int, random: Random) -> validation.Comparison:
    """The simulated misses lie along one diagonal. A sign of −1 puts the live on the other."""
    along, across = random.standard_normal((2, 132)) * [[1], [0.2]]
    points = np.column_stack([along + across, along - across])
    points[:12, 1] *= sign
    return validation.compare(points, ["live"] * 12 + ["sim"] * 120)


def _stated(noise: str, against: Any, random: Random) -> validation.Comparison:
    return validation.compare(NOISES[noise](random, 25), ["live"] * 25, against=against)


def _normal(design: Any, **changes: Any) -> Callable[[Random], validation.Comparison]:
    return lambda random: design(NOISES["normal"], random).compared(**changes)


_VALID: dict[str, Callable[[Random], validation.Comparison]] = {
    "three categories": _of(_categories, [0.6, 0.3, 0.1]),
    "two-dimensional misses": _of(_misses, 1),
    "skewed, against a stated mean": _of(_stated, "skewed", 0),
    "against a stated distribution": _of(_stated, "normal", "norm(0, 1)"),
    "one-sided, in the other direction": _normal(_SIX, shift=-1, alternative="greater"),
}
_BEYOND = {"a chequerboard of ±3σ": _chequerboard, "5σ at one of nine settings": _one_elevation}
_GROSS: dict[str, Callable[[Random], validation.Comparison]] = {
    **_BEYOND,
    "six shots, each 20σ off": _six_shots,
    "a drift to 20σ": _normal(_of(_plain, 200, 200), shift=np.arange(400) / 10),
    "five times the spread": _normal(_of(_plain, 15, 100), gain=5),
    "a fifth of the spread": _normal(_of(_plain, 15, 100), gain=0.2),
    "five times the spread, unmatched": _normal(_of(_unmatched, 60, 120), gain=5),
    "five times the spread, 5 runs against 20": _normal(_of(_runs, 5, 20, "matched"), gain=5),
    "three categories": _of(_categories, [0.2, 0.3, 0.5]),
    "misses along the other diagonal": _of(_misses, -1),
    "against a stated distribution": _of(_stated, "normal", "norm(0, 0.3)"),
}


def _differs(make: Callable[[Random], validation.Comparison], random: Random) -> bool:
    return make(random).result == "different"


def _passes(make: Callable[..., validation.Comparison], random: Random) -> bool:
    return make(random, margin=1.5).acceptability == "within"


def cells() -> Iterator[Cell]:
    pairs = [*itertools.product(NOISES, _CROSSED.items())]
    for noise, (name, design) in pairs + [("normal", item) for item in _OTHERS.items()]:
        data, quick = f"{noise}; {name}", 6 * (noise == "skewed")
        yield Cell(VALID_REJECTED, data, _of(_rejected, noise, design, 0), 200, quick)
        yield Cell(BAD_ACCEPTED, data, _of(_within, noise, design, 2.01, 2), 100, quick // 2)
        if noise != "binary" or "one live row" not in name:  # one hit is never gross
            yield Cell(GROSS_FOUND, data, _of(_not_missed, noise, design), 20, quick // 2)
    for noise, (name, design) in itertools.product(NOISES, _AMPLE.items()):
        data = f"{noise}; {name}"
        yield Cell(GOOD_ACCEPTED, data, _of(_within, noise, design, 0, 1), 5)
        yield Cell(GROSS_REJECTED, data, _of(_rejected, noise, design, 3), 3)
    for name, make in _VALID.items():
        yield Cell(VALID_REJECTED, name, _of(_differs, make), 200)
    beyond = {**_BEYOND, "a long live tail": _long_tail, "an unsimulated mode": _unsimulated}
    for name, make in beyond.items():
        yield Cell(BAD_ACCEPTED, name, _of(_passes, make), 40, 5)
    for name, make in _GROSS.items():
        yield Cell(GROSS_REJECTED, name, _of(_differs, make), 20, 4)
