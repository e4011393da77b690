"""Table 1's metrics, and the part that each plays."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from validation._scoring.clues import Focus
from validation._scoring.scorecard import Cause


class ChannelNames(NamedTuple):
    name: str
    error: str
    sigma: str
    unit: str
    cause: Cause


CHANNELS = (
    ChannelNames("range", "dz1", "sz1", "m", "range_environment"),
    ChannelNames("u", "dz2", "sz2", "sin", "u_environment"),
    ChannelNames("v", "dz3", "sz3", "sin", "v_environment"),
)
ERRORS = tuple(channel.error for channel in CHANNELS)
SIGMAS = tuple(channel.sigma for channel in CHANNELS)
FRONT_END = (*ERRORS, *SIGMAS, "SNR", "RCS")
TRACK_SIGMAS = ("tp", "tv", *(f"sx{i}" for i in range(1, 7)))
TRACK = (*TRACK_SIGMAS, "NIS", "NEES", "pe", "ve", *(f"dx{i}" for i in range(1, 7)))
CHANNEL_SIZES = ("bias", "noise_ratio", "coloured_sigma")
RUNS_SIZED = 100  # more would not narrow an interval by 1 %

# Shares of the verdict's risk. The track only repeats what these show first.
_SHARE_FOR_ECHO, _SHARE_FOR_NOISE, _SHARE_FOR_SLOW_ERROR, _SHARE_FOR_SWAY = 0.24, 0.2, 0.06, 0.003


def focus_on(metrics: Collection[str]) -> Focus:
    errors = tuple(name for name in ERRORS if name in metrics)
    shares = {(name, "slow"): _SHARE_FOR_SLOW_ERROR for name in errors}
    shares |= {(name, "line"): _SHARE_FOR_SWAY for name in errors}
    # The RCS also sets the SNR and the three sigmas, so one of them speaks for all five.
    if echo := next((name for name in ("RCS", "SNR") if name in metrics), None):
        shares[echo, "level"] = _SHARE_FOR_ECHO
    return Focus(shares, errors, _SHARE_FOR_NOISE) if len(errors) > 1 else Focus(shares)


def derived_metrics(metrics: Collection[str]) -> tuple[str, ...]:
    """The track's, if the measurements from which it is made are there too."""
    return TRACK if all(name in metrics for name in ERRORS) else ()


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
    sized = sized_metrics(metrics)
    others = [name for name in metrics if name not in sized]
    return names + [f"{name}_{size}" for name in others for size in ("bias", "spread_ratio")]
