"""`level` against a live referent, whose authority is 8, over one factor from 0 to 1.

A perfect model is held against the level that its coverage allows. A worse model is the same
simulated noise, moved or stretched, so that both meet the same live rows.
"""

import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

import validation
from benchmarks.trials.cell import LEVELS_SHORT, WORSE_GAINS, Cell, Claim
from benchmarks.trials.data import NOISES, Noise, correlated

GROSS_LEVEL = Claim("The level of a grossly wrong model", 3.0, at_most=True, is_rate=False)
Fault = Callable[[np.ndarray, np.ndarray], np.ndarray]  # x, noise -> the model's noise


def _log_normal(sigma: float) -> Noise:
    return lambda random, shape: (
        (random.lognormal(-(sigma**2) / 2, sigma, shape) - 1) / math.sqrt(math.expm1(sigma**2))
    )


@dataclass(frozen=True)
class _Design:
    noise: Noise = NOISES["normal"]
    live_rows: tuple[int, ...] = (40,) * 9
    """In each condition of an even grid, or that many at random if the conditions are unmatched."""
    model_rows: int = 150
    matched: bool = True
    spread_ratio: float = 1.0
    series: str = ""
    wild: str = ""

    def side(self, random: np.random.Generator, source: str) -> dict[str, np.ndarray]:
        counts = self.live_rows if source == "live" else [self.model_rows] * len(self.live_rows)
        x = np.repeat(np.linspace(0, 1, len(counts)), counts)
        if not self.matched:
            x = np.sort(random.random(len(x)))
        noise = self.noise(random, len(x))
        run, time = np.zeros(len(x), int), np.arange(len(x))
        if self.series == "passes":  # each crosses the scope
            time, run = np.divmod(np.arange(len(x)), counts[0])
        if self.series == "dwells":  # each stays in a condition
            run, time = np.divmod(np.arange(len(x)), 10)
        if self.series in ("passes", "dwells"):
            noise = (noise + random.standard_normal(run.max() + 1)[run]) / math.sqrt(2)
        if self.series == "serial":
            noise = correlated(noise, 5)
        if self.wild == source:
            noise[random.integers(len(x))] = 1e4
        return {"source": np.full(len(x), source), "x": x, "y": noise, "run": run, "time": time}

    def level(self, sides: list[dict[str, np.ndarray]], fault: Fault) -> validation.ValidationLevel:
        live, model = sides
        model = {**model, "y": fault(model["x"], model["y"])}
        rows = {name: np.concatenate([live[name], model[name]]) for name in live}
        x = rows["x"]
        y = 40 * np.log10(1 + 3 * x) + self.spread_ratio**x * rows["y"]
        time, run = (rows["time"], rows["run"]) if self.series else (None, None)
        scope = {"x": (0, 1)}
        return validation.level(y, rows["source"], {"x": x}, scope=scope, time=time, run=run)


_NOISY = {
    **{name: _Design(noise) for name, noise in NOISES.items() if name != "binary"},
    "log-normal, σ = 1": _Design(_log_normal(1)),
    "log-normal, σ = 1.5": _Design(_log_normal(1.5), (100,) * 9, 300),
    "spreads of 1 to 20": _Design(spread_ratio=20),
    "skewed, with spreads of 1 to 20": _Design(NOISES["skewed"], spread_ratio=20),
    "one wild live row": _Design(wild="live"),
    "one wild simulated row": _Design(wild="sim"),
    "serial correlation": _Design(live_rows=(100,) * 9, series="serial"),
    "passes with their own bias": _Design(series="passes"),
}
_AMPLE = {
    **{f"{name}; matched": design for name, design in _NOISY.items()},
    **{f"{name}; unmatched": replace(design, matched=False) for name, design in _NOISY.items()},
    "normal; 10 to 200 live rows in a condition": _Design(live_rows=(200, 10, 40, 10, 100)),
    "skewed; 2 live and 5 simulated rows in each of 150": _Design(NOISES["skewed"], (2,) * 150, 5),
    "dwells with their own bias; matched": _Design(series="dwells"),
}
_FEW = {
    "normal; 60, 2 and 2 live rows": _Design(live_rows=(60, 2, 2)),
    "skewed; 60, 1 and 1 live rows": _Design(NOISES["skewed"], (60, 1, 1)),
    "heavy-tailed; 10 live rows": _Design(NOISES["heavy-tailed"], (2,) * 5),
    "normal; 12 live rows; unmatched": _Design(live_rows=(4,) * 3, matched=False),
    "normal; 5 live rows": _Design(live_rows=(1,) * 5),
}
_FAULTS: dict[str, Fault] = {
    "perfect": lambda x, noise: noise,
    "1σ high": lambda x, noise: noise + 1,
    "1σ low": lambda x, noise: noise - 1,
    "2σ high": lambda x, noise: noise + 2,
    "2σ low": lambda x, noise: noise - 2,
    "twice the spread": lambda x, noise: noise * 2,
    "half the spread": lambda x, noise: noise / 2,
    "4σ off in three quarters": lambda x, noise: noise + 4 * (x > 0.2),
    "4σ off, up and down": lambda x, noise: noise + np.where(np.rint(8 * x) % 2, 4, -4),
}
_WORSE = {  # each with the model that it must not beat
    "1σ high": "perfect",
    "1σ low": "perfect",
    "twice the spread": "perfect",
    "half the spread": "perfect",
    "2σ high": "1σ high",
    "2σ low": "1σ low",
}


def _levels(
    design: _Design, faults: list[str], random: np.random.Generator
) -> list[validation.ValidationLevel]:
    sides = [design.side(random, source) for source in ("live", "sim")]
    return [design.level(sides, _FAULTS[fault]) for fault in faults]


def _shortfall(result: validation.ValidationLevel) -> float:
    return result.authority + 2 * math.log(result.coverage) - result.level


def _short(design: _Design, random: np.random.Generator) -> float:
    return _shortfall(*_levels(design, ["perfect"], random))


def _gain(design: _Design, worse: str, random: np.random.Generator) -> float:
    bad, better = _levels(design, [worse, _WORSE[worse]], random)
    return bad.level - better.level


def _gross(design: _Design, fault: str, random: np.random.Generator) -> float:
    return _levels(design, [fault], random)[0].level


Rate = Callable[[np.ndarray], np.ndarray]
_RATES: dict[str, Rate] = {
    **{
        f"{rate}": functools.partial(np.full_like, fill_value=rate)
        for rate in (0.05, 0.3, 0.6, 0.8, 0.95, 1.0)
    },
    "a falling curve": lambda x: 1 / (1 + np.exp(10 * (x - 0.5))),
    "that curve, moved": lambda x: 1 / (1 + np.exp(10 * (x - 0.75))),
    "a rising curve": lambda x: 1 / (1 + np.exp(10 * (0.5 - x))),
}


def _hit_levels(
    truth: str, models: list[str], live_rows: int, matched: bool, random: np.random.Generator
) -> list[validation.ValidationLevel]:
    live = np.arange(live_rows + 1600) < live_rows
    x = np.arange(len(live)) % 16 / 15 if matched else random.random(len(live))
    draws, source = random.random(len(live)), np.where(live, "live", "sim")
    outcomes = (draws < np.where(live, _RATES[truth](x), _RATES[model](x)) for model in models)
    return [validation.level(hit, source, {"x": x}, scope={"x": (0, 1)}) for hit in outcomes]


def _hits_short(truth: str, rows: int, matched: bool, random: np.random.Generator) -> float:
    return _shortfall(*_hit_levels(truth, [truth], rows, matched, random))


def _hits_gain(
    truth: str, model: str, rows: int, matched: bool, random: np.random.Generator
) -> float:
    bad, perfect = _hit_levels(truth, [model, truth], rows, matched, random)
    return bad.level - perfect.level


def _hits_gross(
    truth: str, model: str, rows: int, matched: bool, random: np.random.Generator
) -> float:
    return _hit_levels(truth, [model], rows, matched, random)[0].level


def _hit_cells() -> Iterator[Cell]:
    partial = functools.partial
    for rows, matched in (16, True), (64, True), (400, True), (400, False):
        design = f"{rows} live rows; {'matched' if matched else 'unmatched'}"
        count, quick = (30, 5 * (rows == 64)) if matched else (8, 0)
        for truth in ("0.3", "0.95", "a falling curve") if rows > 16 else ():
            trial = partial(_hits_short, truth, rows, matched)
            yield Cell(LEVELS_SHORT, f"binary, at {truth}; {design}", trial, count, quick)
        for truth, model in (
            ("0.95", "0.8"),
            ("0.95", "1.0"),
            ("0.6", "0.95"),
            ("a falling curve", "that curve, moved"),
        ):
            trial = partial(_hits_gain, truth, model, rows, matched)
            yield Cell(WORSE_GAINS, f"binary, {model} for {truth}; {design}", trial, count, quick)
        for truth, model in (
            (("0.95", "0.05"), ("a falling curve", "a rising curve")) if rows > 16 else ()
        ):
            trial = partial(_hits_gross, truth, model, rows, matched)
            yield Cell(GROSS_LEVEL, f"binary, {model} for {truth}; {design}", trial, count, quick)


def cells() -> Iterator[Cell]:
    partial = functools.partial
    for name, design in {**_AMPLE, **_FEW}.items():
        count = 24 if design.matched else 6
        quick = 3 if name.startswith(("log-normal, σ = 1;", "one wild live", "normal; 60")) else 0
        if name in _AMPLE:
            yield Cell(LEVELS_SHORT, name, partial(_short, design), 2 * count, quick)
        for worse, better in _WORSE.items():
            # Where the noise is lopsided or the rows are few, some faults might pay.
            if (
                worse == "1σ low"
                or (name.startswith(("log", "heavy")) and design.matched)
                or name in _FEW
            ):
                trial = partial(_gain, design, worse)
                yield Cell(
                    WORSE_GAINS,
                    f"{worse} for {better}; {name}",
                    trial,
                    count // 2 + 2,
                    quick * (worse == "1σ low"),
                )
        for fault in "4σ off in three quarters", "4σ off, up and down":
            if name in _AMPLE or "quarters" in fault:
                yield Cell(
                    GROSS_LEVEL, f"{fault}; {name}", partial(_gross, design, fault), count, quick
                )
    yield from _hit_cells()
