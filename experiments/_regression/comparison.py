"""What moved between a baseline and its rerun, and whether that is for the better."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from experiments._levels import mean_of
from experiments._regression.baseline import Baseline
from experiments._regression.summaries import FRONT_END, INPUT_TOLERANCE, Summaries, moved
from validation import InputError

Judgement = Literal[
    "better", "worse", "probably better", "probably worse", "unclear", "negligible", "neutral"
]
Source = Literal["nothing", "measurements", "tracker", "scoring"]

_STATE_SIZE = 6
_JUDGED = ("pe", "ve", "dx", "nu", "NEES", "NIS")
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
    unit: str = ""
    """Of `before` and `after`."""


@dataclass(frozen=True)
class CaseChange:
    name: str
    changed: Source
    explanation: str
    moves: list[Move]
    verdicts: tuple[str, str]
    flipped: bool
    """Whether the verdicts differ, and not merely because an earlier release gave the first."""
    efficiency: tuple[float, float]
    """Before and after: the Cramér–Rao bound over the rms position error, or NaN."""
    judged_on: str

    @property
    def no_worse(self) -> bool:
        worse = any(move.judgement.endswith("worse") for move in self.moves)
        return self.changed != "measurements" and not worse and not self.flipped


def compare(name: str, before: Baseline, after: Baseline) -> CaseChange:
    if before.config["n_mc"] != after.config["n_mc"]:
        raise InputError(
            f"baseline {name} has n_mc={before.config['n_mc']}, and runs are compared in pairs;"
            " leave n_mc out, or add update=true"
        )
    old, new, judged_on = before.summaries, after.summaries, "the model's runs"
    if before.stressed and after.stressed:
        old, new, judged_on = before.stressed, after.stressed, "runs with the case's own mismatch"
    elif after.stressed:
        judged_on += " alone; update=true would store runs with the case's own mismatch too"
    is_recorded = bool(after.config.get("recording"))
    if is_recorded:
        judged_on = "the recorded pass, and the model's runs along it"
    moves = _moves(old, new, is_recorded) or _moves(before.summaries, after.summaries, is_recorded)
    units = {metric: row["units"] for metric, row in after.scorecard["metrics"].items()}
    moves = [
        replace(m, unit="samples" if m.part.startswith("missing") else units.get(m.metric, ""))
        for m in moves
    ]
    verdicts = before.scorecard["verdict"]["result"], after.scorecard["verdict"]["result"]
    # A scorecard without estimates is from a less sensitive test, whose verdict need not repeat.
    same_test = "estimates" in before.scorecard
    flipped = verdicts[0] != verdicts[1] and (same_test or bool(moves))
    source, efficiency = (
        _source(before, after, moves, flipped),
        (before.efficiency, after.efficiency),
    )
    return CaseChange(name, *source, moves, verdicts, flipped, efficiency, judged_on)


def _moves(before: Summaries, after: Summaries, is_recorded: bool) -> list[Move]:
    ideals = {"NEES": _STATE_SIZE, "NIS": sum(name.startswith("dz") for name in after)}
    moves = []
    for metric in (name for name in before if name in after):
        for part, old in before[metric].items():
            new, ideal = after[metric][part], ideals.get(metric)
            differs = moved(old, new)
            if differs[0] and (is_recorded or not differs[1:].any()):
                which = "recorded pass" if is_recorded else "observation only"
                moves.append(_move(metric, f"{part}, {which}", old[:1], new[:1], ideal))
            if differs[1:].any():
                moves.append(_move(metric, part, old[1:], new[1:], ideal))
    return moves


def _source(
    before: Baseline, after: Baseline, moves: list[Move], flipped: bool
) -> tuple[Source, str]:
    inputs = {move.metric for move in moves if move.metric.startswith(FRONT_END)}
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


def _move(metric: str, part: str, before: np.ndarray, after: np.ndarray, ideal: int | None) -> Move:
    is_ratio = not part.startswith("missing") and metric not in ("SNR", "RCS")
    with np.errstate(divide="ignore", invalid="ignore"):
        change, low, high = _mean_and_interval(
            np.log(after / before) if is_ratio else after - before
        )
    old, new = float(mean_of(before)), float(mean_of(after))
    if not metric.startswith(_JUDGED):
        judgement: Judgement = "neutral"
    elif not is_ratio:
        judgement = "worse" if change > 0 else "better"
    else:
        harm = change
        if ideal and old > 0 and new > 0:
            harm = abs(np.log(new / ideal)) - abs(np.log(old / ideal))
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
    if abs(harm) < _SUSPICIOUS:
        return "unclear"
    return "probably better" if harm < 0 else "probably worse"
