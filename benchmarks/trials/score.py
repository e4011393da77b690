"""`score` on series that are no radar's. `experiments.calibrate` tries it on the radar."""

import functools
import itertools
from collections.abc import Callable, Iterator

import numpy as np

import validation
from benchmarks.trials.cell import BAD_ACCEPTED, GROSS_FOUND, VALID_REJECTED, Cell
from benchmarks.trials.data import NOISES, correlated

Curves = Callable[[np.random.Generator, int], np.ndarray]  # count -> (curve, time)
_LENGTH = 200
_TIME = np.arange(_LENGTH)


def _normal(random: np.random.Generator, count: int) -> np.ndarray:
    return random.standard_normal((count, _LENGTH))


def _diverging(random: np.random.Generator, count: int) -> np.ndarray:
    growth = np.exp(random.uniform(3, 15, (count, 1)) * _TIME / _LENGTH)
    gain = np.where(random.random((count, 1)) < 0.1, growth, 1)
    return gain * np.abs(correlated(_normal(random, count), 10))


def _one_wild_sample(random: np.random.Generator, count: int) -> np.ndarray:
    curves = _normal(random, count)
    curves[random.integers(count), random.integers(_LENGTH)] = 1e4
    return curves


def _of_noise(name: str) -> Curves:
    return lambda random, count: NOISES[name](random, (count, _LENGTH))


_KINDS: dict[str, Curves] = {
    **{name: _of_noise(name) for name in NOISES},
    "unequal spreads": lambda random, n: _normal(random, n) * (0.3 + 10 / (1 + _TIME)),
    "a bias for each run": lambda random, n: _normal(random, n) + random.normal(size=(n, 1)),
    "serial correlation": lambda random, n: correlated(_normal(random, n), 20),
    "five samples": lambda random, n: random.standard_normal((n, 5)),
    "one wild sample": _one_wild_sample,
    "one run in ten diverges": _diverging,
}


def _score(metrics: list[np.ndarray], **margins: float) -> validation.Verdict:
    named = dict(zip("xyz", metrics, strict=False))
    simulated, observed = ({name: c[rows] for name, c in named.items()} for rows in (np.s_[1:], 0))
    return validation.score(simulated, observed, margins=margins).verdict


def _shifted(
    kind: str, n_mc: int, sigmas: float, random: np.random.Generator
) -> validation.Verdict:
    curves = _KINDS[kind](random, n_mc + 1)
    curves[0] += sigmas
    return _score([curves, _normal(random, n_mc + 1)[:, : curves.shape[1]]], x_bias=1.0)


def _rejected(kind: str, n_mc: int, random: np.random.Generator) -> bool:
    return _shifted(kind, n_mc, 0, random).result == "inconsistent"


def _accepted(kind: str, n_mc: int, random: np.random.Generator) -> bool:
    return _shifted(kind, n_mc, 1.01, random).acceptability == "within"


def _found(kind: str, n_mc: int, random: np.random.Generator) -> bool:
    return _shifted(kind, n_mc, 20, random).result != "consistent"


def _line(random: np.random.Generator, x: np.ndarray, y: np.ndarray) -> None:
    wave = np.sin(2 * np.pi * (_TIME / random.uniform(3, 30) + random.random()))
    x[0] = np.sqrt(0.75) * x[0] + np.sqrt(0.5) * wave


def _coupling(random: np.random.Generator, x: np.ndarray, y: np.ndarray) -> None:
    x[0] = 0.45 * y[0] + np.sqrt(1 - 0.45**2) * x[0]


def _gaps(random: np.random.Generator, x: np.ndarray, y: np.ndarray) -> None:
    missing = random.random(x.shape) < np.array([0.2] + [0.02] * (len(x) - 1))[:, None]
    x[missing] = y[missing] = np.nan


def _death(random: np.random.Generator, x: np.ndarray, y: np.ndarray) -> None:
    x[0, 30:] = np.nan


_SUBTLE = {
    "a line with a quarter of the power": _line,
    "a correlation of 0.45 between two metrics": _coupling,
    "20 % of gaps against 2 %": _gaps,
    "one metric dies early": _death,
}


def _found_subtle(kind: str, random: np.random.Generator) -> bool:
    x, y = _normal(random, 200), _normal(random, 200)
    _SUBTLE[kind](random, x, y)
    return _score([x, y]).result == "inconsistent"


def cells() -> Iterator[Cell]:
    claims = (
        (VALID_REJECTED, _rejected, 300),
        (BAD_ACCEPTED, _accepted, 100),
        (GROSS_FOUND, _found, 50),
    )
    for (claim, trial, count), kind, n_mc in itertools.product(claims, _KINDS, (10, 39)):
        in_tests = 20 if kind in ("skewed", "a bias for each run") else 0
        yield Cell(
            claim, f"{kind}; {n_mc} runs", functools.partial(trial, kind, n_mc), count, in_tests
        )
    for kind in _SUBTLE:
        yield Cell(GROSS_FOUND, f"{kind}; 199 runs", functools.partial(_found_subtle, kind), 100)
