"""`campaign` on tables of p-tails, and on passes that `score` has scored."""

import functools
import itertools
from collections.abc import Callable, Iterator

import numpy as np

import validation
from benchmarks.trials.cell import GROSS_FOUND, VALID_REJECTED, Cell, Claim
from benchmarks.trials.data import NOISES, correlated
from validation._campaign.combine import combine
from validation._campaign.passes import ScoredPass

GROSS_NAMED = Claim("A gross mismatch is found outright", 0.9, at_most=False)
VALID_ACCEPTED = Claim("A valid model is called consistent", 0.75, at_most=False)

Campaigns = Callable[[np.random.Generator, int, int], validation.Campaign]  # passes, gross ones
Curves = Callable[[np.random.Generator, tuple[int, int]], np.ndarray]


def _ranks(
    noise: str, runs: tuple[int, ...], signs: tuple[int, ...], two_sided: bool = False
) -> Campaigns:
    """One live value against its runs in each pass. A gross one is 20σ off, to one of `signs`."""

    def campaign(random: np.random.Generator, count: int, gross: int) -> validation.Campaign:
        passes = {}
        for index, n_mc in enumerate(random.choice(runs, count).tolist()):
            values = NOISES[noise](random, n_mc + 1)
            values[0] += 20 * signs[index % len(signs)] * (index < gross)
            step = 1 / (n_mc + 1)
            passes[str(index)] = ScoredPass(float(np.mean(values >= values[0])), step, floor=step)
        return combine(passes, 0.05, None, two_sided)

    return campaign


def _continuous(two_sided: bool) -> Campaigns:
    def campaign(random: np.random.Generator, count: int, gross: int) -> validation.Campaign:
        p_tails = random.random(count)
        p_tails[:gross] = 1 - 1e-4 if two_sided else 1e-4
        return validation.campaign(
            dict(zip(map(str, range(count)), p_tails, strict=True)), two_sided=two_sided
        )

    return campaign


_TABLES: dict[str, Campaigns] = {
    "continuous p-tails": _continuous(False),
    "continuous p-tails, two-sided": _continuous(True),
    **{f"{noise}, 19 runs": _ranks(noise, (19,), (1,)) for noise in NOISES},
    "9 runs": _ranks("normal", (9,), (1,)),
    "199 runs": _ranks("normal", (199,), (1,)),
    "9 to 199 runs": _ranks("normal", (9, 19, 39, 199), (1,)),
    "19 runs, two-sided, gross on the low side": _ranks("normal", (19,), (-1,), True),
    "39 runs, two-sided, gross on both sides": _ranks("normal", (39,), (1, -1), True),
}
_TIED = ("counted, 19 runs", "binary, 19 runs")  # ties make their p-tails too large
_TOO_FEW_RUNS = ("9 runs",)  # a valid pass is then beyond all of its runs one time in ten


def _wild_sample(random: np.random.Generator, shape: tuple[int, int]) -> np.ndarray:
    curves = random.standard_normal(shape)
    curves[random.integers(shape[0]), random.integers(shape[1])] = 1e4
    return curves


_SERIES: dict[str, Curves] = {
    "skewed": NOISES["skewed"],
    "a bias for each run": lambda random, shape: (
        random.standard_normal(shape) + random.standard_normal((shape[0], 1))
    ),
    "serial correlation": lambda random, shape: correlated(random.standard_normal(shape), 5),
    "one wild sample": _wild_sample,
}


def _scored(kind: str, n_mc: int) -> Campaigns:
    def card(random: np.random.Generator, is_gross: bool) -> validation.Scorecard:
        curves = _SERIES[kind](random, (n_mc + 1, 100))
        return validation.score({"x": curves[1:]}, {"x": curves[0] + 20 * is_gross})

    def campaign(random: np.random.Generator, count: int, gross: int) -> validation.Campaign:
        return validation.campaign({str(k): card(random, k < gross) for k in range(count)})

    return campaign


def _trial(
    claim: Claim, campaigns: Campaigns, count: int, gross: int, random: np.random.Generator
) -> bool:
    result = campaigns(random, count, gross).result
    if claim == GROSS_FOUND:
        return result != "consistent"
    return result == ("consistent" if claim == VALID_ACCEPTED else "inconsistent")


def cells() -> Iterator[Cell]:
    def cell(
        claim: Claim, kind: str, campaigns: Campaigns, count: int, gross: int, trials: int
    ) -> Cell:
        data = f"{kind}; {gross} gross of {count} passes" if gross else f"{kind}; {count} passes"
        trial = functools.partial(_trial, claim, campaigns, count, gross)
        quick = kind in ("normal, 19 runs", "continuous p-tails, two-sided") and count == 40
        return Cell(claim, data, trial, trials, min(trials, 40) if quick else 0)

    for kind, campaigns in _TABLES.items():
        for count in (3, 40):
            yield cell(VALID_REJECTED, kind, campaigns, count, 0, 150)
        if kind not in _TIED:
            yield cell(VALID_ACCEPTED, kind, campaigns, 40, 0, 60)
        for count, gross in ((5, 1), (100, 15)):
            yield cell(GROSS_FOUND, kind, campaigns, count, gross, 20)
        yield cell(
            GROSS_FOUND if kind in _TOO_FEW_RUNS else GROSS_NAMED, kind, campaigns, 40, 8, 30
        )
    for kind, n_mc in itertools.product(_SERIES, (10, 39)):
        name, campaigns = f"scorecards, {kind}, {n_mc} runs", _scored(kind, n_mc)
        yield cell(VALID_REJECTED, name, campaigns, 6, 0, 25)
        yield cell(GROSS_NAMED, name, campaigns, 6, 3, 5)
