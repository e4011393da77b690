"""Table 1's metrics, and the part that each plays."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from validation._estimate import Estimate
from validation._scoring.clues import Focus
from validation._units import interval_of, shows_a_difference


class ChannelNames(NamedTuple):
    """`name` is for keys. `word` is for sentences, and for a dish is not the same."""

    name: str
    word: str
    error: str
    sigma: str
    unit: str

    @property
    def cause(self) -> str:
        return f"{self.name}_environment"

    def described(self, unit: str | None, long_name: str | None) -> "ChannelNames":
        """With what the error's own labels say."""
        found = re.match(r"(.+?) (measurement error|residual about)", long_name or "")
        return self._replace(word=found[1] if found else self.word, unit=unit or self.unit)


CHANNELS = (
    ChannelNames("range", "range", "dz1", "sz1", "m"),
    ChannelNames("u", "u", "dz2", "sz2", "sin"),
    ChannelNames("v", "v", "dz3", "sz3", "sin"),
    ChannelNames("range_rate", "range rate", "dz4", "sz4", "m/s"),
)
MACRO = ("pe", "ve", "tp", "tv", "NEES", "NIS")
STATE_ERRORS, STATE_SIGMAS = (tuple(f"{p}{i}" for i in range(1, 7)) for p in ("dx", "sx"))
ERRORS = tuple(channel.error for channel in CHANNELS)
SIGMAS = tuple(channel.sigma for channel in CHANNELS)
ECHO = ("SNR", "RCS")
TABLE_1 = (*MACRO, *STATE_ERRORS, *STATE_SIGMAS, *ERRORS, *SIGMAS, *ECHO)
"""With the range rate's two, which TR-1134's radar lacks."""
LOCATING_ERRORS = ERRORS[:3]
INNOVATIONS = ("nu1", "nu2", "nu3", "nu4")
FRONT_END = (*ERRORS, *SIGMAS, *ECHO)
TRACK_SIGMAS = ("tp", "tv", *STATE_SIGMAS)
TRACK = (*TRACK_SIGMAS, "NIS", "NEES", "pe", "ve", *STATE_ERRORS, *INNOVATIONS)
FIGURES = {  # name -> metrics, whether the observation is subtracted, and caption
    "macro_metrics": (
        MACRO,
        True,
        "The macro metrics, less the observation. A valid simulation clusters about zero. Axes"
        " marked in powers of ten are logarithmic away from zero.",
    ),
    "snr_rcs": (ECHO, False, "The strength of the echo."),
    "measurement_errors": (ERRORS, False, "Measurement minus truth."),
}
SIGMA_OF = dict(zip(("pe", "ve", *STATE_ERRORS, *ERRORS), (*TRACK_SIGMAS, *SIGMAS), strict=True))
_GROUPS = {
    "Macro metrics": MACRO,
    "State metrics": (*STATE_ERRORS, *STATE_SIGMAS),
    "Measurement metrics": (*ERRORS, *INNOVATIONS, *SIGMAS, *ECHO),
}
CHANNEL_SIZES = ("bias", "noise_ratio", "coloured_sigma")
NO_TRUTH = (
    "There is no truth, so biases cannot be seen this way, nor errors as slow as the orbit itself."
)
_DIVERGED = 1000
RUNS_SIZED = 100  # more would not narrow an interval by 1 %

# Shares of the verdict's risk. The track only repeats what these show first.
_SHARE_WITHOUT_TRUTH = 0.5
_SHARE_FOR_ECHO, _SHARE_FOR_NOISE, _SHARE_FOR_SLOW_ERROR, _SHARE_FOR_SWAY = 0.24, 0.2, 0.06, 0.003


def focus_on(metrics: Collection[str]) -> Focus:
    errors = tuple(name for name in ERRORS if name in metrics)
    shares = {(name, "line"): _SHARE_FOR_SWAY for name in errors}
    # The RCS also sets the SNR and the three sigmas, so one of them speaks for all five.
    if echo := next((name for name in ("RCS", "SNR") if name in metrics), None):
        shares[echo, "level"] = _SHARE_FOR_ECHO
    # What an echo or a truth would have had goes to each channel's typical step, which shows the
    # level of a real radar's noise past its bursts. The range, which fixes the orbit, gets half.
    spare = (0 if echo else _SHARE_FOR_ECHO) + (0 if has_truth(metrics) else _SHARE_WITHOUT_TRUTH)
    for name in errors if spare else ():
        shares[name, "roughness"] = (
            spare / 2 if name == ERRORS[0] else spare / 2 / max(len(errors) - 1, 1)
        )
    if not has_truth(metrics):
        return Focus(shares, errors, centred=(*ERRORS, *INNOVATIONS), minor=TRACK)
    shares |= {(name, "slow"): _SHARE_FOR_SLOW_ERROR for name in errors}
    return Focus(shares, errors, _SHARE_FOR_NOISE) if len(errors) > 1 else Focus(shares)


def grouped(metrics: Collection[str]) -> dict[str, list[str]]:
    """Under Table 1's headings, and the rest under one more."""
    groups = {title: [n for n in names if n in metrics] for title, names in _GROUPS.items()}
    groups = {title: names for title, names in groups.items() if names}
    if others := [n for n in metrics if not any(n in names for names in groups.values())]:
        groups["Other metrics" if groups else "Metrics"] = others
    return groups


def has_truth(metrics: Collection[str]) -> bool:
    """Without one, there are residuals about each curve's own orbit, and innovations."""
    return INNOVATIONS[0] not in metrics or "pe" in metrics


def judge_of_divergence(metrics: Collection[str]) -> str:
    return "NEES" if "NEES" in metrics else "NIS"


def diverged_runs(runs: np.ndarray) -> int:
    """How many of that metric's runs end far outside their own covariance."""
    tail = runs[:, -max(1, runs.shape[1] // 10) :]
    above, present = (tail > _DIVERGED).sum(axis=1), (~np.isnan(tail)).sum(axis=1)
    return int((2 * above > np.maximum(present, 1)).sum())


def divergence_in_words(count: int, n_runs: int) -> str:
    return (
        f"{count} of the {n_runs} runs diverge: they end with a NEES or NIS above {_DIVERGED:,}. A"
        " metric that passes then agrees with the simulation, and is no sign of a good track."
    )


def is_worth_pairing(name: str, metrics: Collection[str]) -> bool:
    """Without an echo, a track's sigmas vary only by a hair, with the point of linearisation."""
    has_errors = all(error in metrics for error in LOCATING_ERRORS)
    return name not in TRACK_SIGMAS or not has_errors or any(echo in metrics for echo in ECHO)


def derived_metrics(metrics: Collection[str]) -> tuple[str, ...]:
    """The track's, if the measurements from which it is made are there too."""
    return TRACK if all(name in metrics for name in LOCATING_ERRORS) else ()


def plot_behind(name: str, metrics: Collection[str]) -> str | None:
    """The error that is there whenever there is a detection to go with this echo or sigma."""
    plots = {"SNR": "dz1", "RCS": "dz1", **dict(zip(SIGMAS, ERRORS, strict=True))}
    return plots[name] if plots.get(name) in metrics else None


def sized_metrics(metrics: Collection[str]) -> set[str]:
    """Those for which the radar's own estimates speak."""
    if not any(name in metrics for name in (*ERRORS, "RCS")):
        return set()
    unexplained = set() if "RCS" in metrics else {"SNR"}
    return {*FRONT_END, *TRACK} - unexplained


def estimate_names(metrics: Sequence[str]) -> list[str]:
    """The estimates on which a margin can be set."""
    names = ["rcs_db"] if "RCS" in metrics else []
    if "RCS" in metrics and "SNR" in metrics:
        names.append("sensitivity_db")
    names += [f"{c.name}_{size}" for c in CHANNELS if c.error in metrics for size in CHANNEL_SIZES]
    if not has_truth(metrics):
        names = [name for name in names if not name.endswith("_bias")]
    elif ERRORS[0] in metrics:
        names.append("clock_s")
    sized = sized_metrics(metrics)
    others = [name for name in metrics if name not in sized]
    return names + [f"{name}_{size}" for name in others for size in ("bias", "spread_ratio")]


def headline_sizes(estimates: Mapping[str, Estimate]) -> list[str]:
    if (rcs := estimates.get("rcs_db")) and rcs.low <= rcs.high:
        where = "{} from" if shows_a_difference(rcs) else "within {} of"
        return [f"This pass puts the RCS {where.format(interval_of(rcs))} the model's."]
    return []
