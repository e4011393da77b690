"""`spectrum` on series that are no radar's. Row 0 of the curves is the observation."""

import functools
import itertools
from collections.abc import Callable, Iterator

import numpy as np

import validation
from benchmarks.trials.cell import GROSS_FOUND, VALID_REJECTED, Cell, Claim
from benchmarks.trials.data import NOISES, correlated

GROSS_NAMED = Claim("A gross mismatch is found outright", 0.9, at_most=False)
VALID_CREDITED = Claim("A valid model gets a credibility above 0.5", 0.85, at_most=False)
FREQUENCIES_FAILED = Claim("Frequencies in 100 that a valid model fails", 8, True, is_rate=False)

Curves = Callable[[np.random.Generator, int], np.ndarray]  # count -> (curve, time)
_LENGTH = 400
_TIME = np.arange(_LENGTH)


def _normal(random: np.random.Generator, count: int) -> np.ndarray:
    return random.standard_normal((count, _LENGTH))


def _of_noise(name: str) -> Curves:
    return lambda random, count: NOISES[name](random, (count, _LENGTH))


def _wave(random: np.random.Generator, period: float | np.ndarray, count: int = 1) -> np.ndarray:
    return np.sin(2 * np.pi * (_TIME / period + random.random((count, 1))))


def _wild_sample(row: int, random: np.random.Generator, count: int) -> np.ndarray:
    curves = _normal(random, count)
    curves[row, random.integers(_LENGTH)] = 10 ** random.uniform(1, 12)
    return curves


def _odd_run(change: Curves) -> Curves:
    return lambda random, count: np.vstack([_normal(random, count - 1), change(random, 1)])


def _diverging(random: np.random.Generator, count: int) -> np.ndarray:
    return _normal(random, count) * np.exp(random.uniform(3, 15, (count, 1)) * _TIME / _LENGTH)


def _gaps(random: np.random.Generator, count: int) -> np.ndarray:
    curves = _normal(random, count)
    curves[0, random.random(_LENGTH) < 0.05] = curves[0, 150:200] = np.nan
    return curves


# With ten runs, these must get a score, and the right one.
_ORDINARY: dict[str, Curves] = {
    **{name: _of_noise(name) for name in NOISES},
    "a spread that falls with time": lambda random, n: _normal(random, n) * (0.3 + 9 / (9 + _TIME)),
    "a bias for each run": lambda random, n: _normal(random, n) + random.normal(size=(n, 1)),
    "serial correlation": lambda random, n: correlated(_normal(random, n), 20),
    "a line on both sides": lambda random, n: _normal(random, n) + 2 * _wave(random, 40, n),
    "gaps in the observation": _gaps,
    "64 samples": lambda random, n: random.standard_normal((n, 64)),
    "one wild simulated sample": functools.partial(_wild_sample, 1),
    "one wild observed sample": functools.partial(_wild_sample, 0),
    "one loud run": _odd_run(lambda random, n: _normal(random, n) * 10 ** random.uniform(2, 6)),
    "one dead run": _odd_run(lambda random, n: np.zeros((n, _LENGTH))),
    "one run diverges": _odd_run(_diverging),
    "one run has a line": _odd_run(lambda random, n: _normal(random, n) + 30 * _wave(random, 7)),
}
# Here the data often cannot tell.
_AWKWARD: dict[str, Curves] = {
    "a spread for each run": lambda random, n: (
        _normal(random, n) * random.lognormal(0, 0.5, (n, 1))
    ),
    "a correlation time for each run": lambda random, n: np.array(
        [correlated(curve, random.uniform(1, 10)) for curve in _normal(random, n)]
    ),
    "a line's strength for each run": lambda random, n: (
        _normal(random, n) + random.rayleigh(1, (n, 1)) * _wave(random, 40, n)
    ),
    "a line's period for each run": lambda random, n: (
        _normal(random, n) + 2 * _wave(random, random.uniform(5, 30, (n, 1)), n)
    ),
    "one curve in ten diverges": lambda random, n: np.where(
        random.random((n, 1)) < 0.1, _diverging(random, n), _normal(random, n)
    ),
}
_KINDS = _ORDINARY | _AWKWARD


def _add_mismatch(random: np.random.Generator, curves: np.ndarray) -> None:
    """A 5σ line on either side, or ten times the noise on either side."""
    rows = np.s_[:1] if random.random() < 0.5 else np.s_[1:]
    if random.random() < 0.5:
        wave = _wave(random, random.uniform(3, 10), len(curves[rows]))
        curves[rows] += 5 * wave[:, : curves.shape[1]]
    else:
        curves[rows] *= 10


def _trial(claim: Claim, kind: str, n_mc: int, random: np.random.Generator) -> float:
    curves = _KINDS[kind](random, n_mc + 1)
    if claim in (GROSS_FOUND, GROSS_NAMED):
        _add_mismatch(random, curves)
    metric = validation.spectrum({"x": curves[1:]}, {"x": curves[0]}).metrics["x"]
    found = metric.differs and metric.credibility < 0.5
    return {
        VALID_REJECTED: metric.differs or metric.credibility < 0.5,
        VALID_CREDITED: metric.credibility > 0.5,
        FREQUENCIES_FAILED: 100 * (1 - metric.direct),
        GROSS_FOUND: found or bool(metric.doubt),
        GROSS_NAMED: found,
    }[claim]


def cells() -> Iterator[Cell]:
    plans = (
        (VALID_REJECTED, _ORDINARY, (3, 10), 60),
        (VALID_REJECTED, _AWKWARD, (3, 10, 39), 150),
        (VALID_CREDITED, _ORDINARY, (10,), 30),
        (FREQUENCIES_FAILED, [*NOISES, "serial correlation"], (2, 10, 99), 20),
        (GROSS_FOUND, _KINDS, (3,), 30),
        (GROSS_FOUND, _AWKWARD, (10, 39), 30),
        (GROSS_NAMED, _ORDINARY, (10,), 50),
    )
    for claim, kinds, sizes, count in plans:
        for kind, n_mc in itertools.product(kinds, sizes):
            quick = n_mc == 10 and kind in ("skewed", "one wild simulated sample", "one loud run")
            trial = functools.partial(_trial, claim, kind, n_mc)
            yield Cell(claim, f"{kind}; {n_mc} runs", trial, count, min(count, 25) if quick else 0)
