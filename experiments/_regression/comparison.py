"""What moved between a baseline and its rerun, and whether that is for the better."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from experiments._regression.baseline import Baseline
from experiments._regression.summaries import INPUT_TOLERANCE, moved
from validation._errors import InputError
from validation._radar import FRONT_END
from validation._scoring.pool import mean_of

Judgement = Literal["better", "worse", "probably worse", "unclear", "negligible", "neutral"]
Source = Literal["nothing", "measurements", "tracker", "scoring"]

_IDEALS = {"NEES": 6.0, "NIS": 3.0}
_NEGLIGIBLE, _SUSPICIOUS = np.log(1.01), np.log(1.1)


@dataclass(frozen=True)
class Move:
    metric: str
    part: str
    before: float
    after: float
    change: float
    """In percent for a ratio; else in the metric's own unit (dB, or samples for `missing`)."""
    interval: tuple[float, float]
    """95 %, from the paired runs."""
    is_ratio: bool
    judgement: Judgement


@dataclass(frozen=True)
class Comparison:
    name: str
    changed: Source
    explanation: str
    moves: list[Move]
    verdicts: tuple[str, str]
    flipped: bool
    """Whether the verdicts differ, and not merely because an earlier release gave the first."""

    @property
    def no_worse(self) -> bool:
        worse = any(move.judgement.endswith("worse") for move in self.moves)
        return self.changed != "measurements" and not worse and not self.flipped


def compare(name: str, before: Baseline, after: Baseline) -> Comparison:
    if before.config["n_mc"] != after.config["n_mc"]:
        raise InputError(
            f"baseline {name} has n_mc={before.config['n_mc']}, and runs are compared in pairs;"
            " leave n_mc out, or add update=true"
        )
    moves = [
        _move(metric, part, old, after.summaries[metric][part])
        for metric, parts in before.summaries.items()
        if metric in after.summaries
        for part, old in parts.items()
        if moved(old, after.summaries[metric][part]).any()
    ]
    verdicts = before.scorecard["verdict"]["result"], after.scorecard["verdict"]["result"]
    # A scorecard without estimates is from a less sensitive test, whose verdict need not repeat.
    same_test = "estimates" in before.scorecard
    flipped = verdicts[0] != verdicts[1] and (same_test or bool(moves))
    return Comparison(name, *_source(before, after, moves, flipped), moves, verdicts, flipped)


def _source(
    before: Baseline, after: Baseline, moves: list[Move], flipped: bool
) -> tuple[Source, str]:
    inputs = {move.metric for move in moves if move.metric in FRONT_END}
    for name in before.fingerprint.keys() | after.fingerprint.keys():
        old, new = (side.fingerprint.get(name, np.empty(0)) for side in (before, after))
        if old.shape != new.shape or moved(old, new, INPUT_TOLERANCE).any():
            inputs.add(name)
    if inputs:
        old_numpy, new_numpy = (side.versions.get("numpy") for side in (before, after))
        suspect = "the simulator or its config"
        if old_numpy != new_numpy:
            suspect += f", or NumPy's random streams ({old_numpy} then, {new_numpy} now)"
        return "measurements", (
            f"The measurements changed ({', '.join(sorted(inputs))}), so the tracker cannot be"
            f" judged. Look at {suspect}."
        )
    if moves:
        return "tracker", "The tracker changed: its inputs are the same, and its output is not."
    if flipped:
        return "scoring", "The scoring changed: every metric is the same, and the verdict is not."
    return "nothing", "Nothing changed."


def _move(metric: str, part: str, before: np.ndarray, after: np.ndarray) -> Move:
    rows = slice(1, None)
    if not moved(before, after)[rows].any():
        rows, part = slice(1), f"{part}, observation only"
    before, after = before[rows], after[rows]
    is_ratio = not part.startswith("missing") and metric not in ("SNR", "RCS")
    with np.errstate(divide="ignore", invalid="ignore"):
        change, low, high = _mean_and_interval(
            np.log(after / before) if is_ratio else after - before
        )
    old, new = float(mean_of(before)), float(mean_of(after))
    if not metric.startswith(("pe", "ve", "dx", *_IDEALS)):
        judgement: Judgement = "neutral"
    elif not is_ratio:
        judgement = "worse" if change > 0 else "better"
    else:
        harm = change
        if metric in _IDEALS and old > 0 and new > 0:
            harm = abs(np.log(new / _IDEALS[metric])) - abs(np.log(old / _IDEALS[metric]))
        judgement = _judge(harm, certain=low > 0 or high < 0)
    if is_ratio:
        change, low, high = 100 * np.expm1(np.minimum([change, low, high], 700))
    return Move(
        metric, part, old, new, float(change), (float(low), float(high)), is_ratio, judgement
    )


def _mean_and_interval(differences: np.ndarray) -> tuple[float, float, float]:
    known = differences[np.isfinite(differences)]
    mean = float(mean_of(known))
    if len(known) < 2:
        return mean, np.nan, np.nan
    reach = stdtrit(len(known) - 1, 0.975) * known.std(ddof=1) / np.sqrt(len(known))
    return mean, mean - reach, mean + reach


def _judge(harm: float, certain: bool) -> Judgement:
    """`harm` is the logarithm of the factor by which things got worse."""
    if certain and abs(harm) < _NEGLIGIBLE:
        return "negligible"
    if certain:
        return "worse" if harm > 0 else "better"
    return "unclear" if harm < _SUSPICIOUS else "probably worse"
