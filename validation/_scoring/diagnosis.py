"""Names the likeliest cause of a mismatch in TR-1134's metrics.

Errors flow downstream: RCS → SNR → noise → measurement errors → track. A cause is looked for
where it enters, and only what nothing upstream explains is laid at the tracker's door.
"""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from validation._scoring import effects
from validation._scoring.effects import Effect
from validation._scoring.findings import with_units
from validation._scoring.pool import Pool
from validation._scoring.scorecard import Cause, Diagnosis, MetricScore

Lead = tuple[float, Diagnosis]  # the strength in sigmas, and what it points to
Pools = Mapping[str, Pool]

_CHANNELS: dict[str, tuple[str, Cause]] = {
    "1": ("range", "range_environment"),
    "2": ("u", "u_environment"),
    "3": ("v", "v_environment"),
}
FRONT_END = ("dz1", "dz2", "dz3", "sz1", "sz2", "sz3", "SNR", "RCS")
_ERRORS = ("NEES", "pe", "ve")
_TRACK = ("tp", "tv", *(f"sx{i}" for i in range(1, 7)), "NIS", *_ERRORS)
_ADVICE = ("Look at the filter's tuning.", "Look at the filter's force model, and at the truth.")
_CLEAR_SIGMAS = 3.5
_DB_RESOLUTION = 0.02
_RATIO_RESOLUTION = 1e-3


def diagnose(metrics: Mapping[str, MetricScore], pool: Callable[[str], Pool]) -> list[Diagnosis]:
    """The causes behind the failing metrics, likeliest first."""
    failing = sorted(
        (name for name, metric in metrics.items() if metric.status == "fail"),
        key=lambda name: (metrics[name].p_adjusted, -metrics[name].rho),
    )
    pools = {name: pool(name) for name in FRONT_END if name in metrics}
    echo = list(_echo_leads(pools))
    environment = list(_environment_leads(pools, metrics))
    explained = {diagnosis.cause for _, diagnosis in environment}
    leads = echo + environment + list(_noise_leads(pools, explained, snr_differs=bool(echo)))
    if leads:
        return [diagnosis for _, diagnosis in sorted(leads, key=lambda lead: -lead[0])]
    findings = " ".join(m.finding.text for name in failing[:3] if (m := metrics[name]).finding)
    inputs_agree = {"dz1", "dz2", "dz3"} <= pools.keys() and not set(failing) & set(FRONT_END)
    for name in _TRACK if inputs_agree else ():
        if name in failing and _clear(level := Effect.of(effects.log_levels(pool(name)), 1e-4)):
            evidence = (
                f"The measurements agree, but the track does not: observed {name} is"
                f" {level.as_ratio()} times the simulated. {_ADVICE[name in _ERRORS]}"
            )
            return [Diagnosis("tracker", evidence)]
    return [Diagnosis("unknown", findings)]


def _clear(effect: Effect) -> bool:
    return effect.sigmas >= _CLEAR_SIGMAS


def _higher(effect: Effect) -> str:
    return "higher" if effect.size > 0 else "lower"


def _echo_leads(pools: Pools) -> Iterator[Lead]:
    if "RCS" in pools and pools.keys() & {"SNR", "dz1", "dz2", "dz3"}:
        level = Effect.of(effects.offsets(pools["RCS"]), _DB_RESOLUTION)
        spread = Effect.of(effects.log_spreads(pools["RCS"]))
        if _clear(level):
            evidence = f"Observed RCS is {level} dB {_higher(level)} than simulated."
            yield level.sigmas, Diagnosis("target_rcs", evidence)
        elif _clear(spread):
            evidence = f"Observed RCS fluctuates {spread.as_ratio()} times as much as simulated."
            yield spread.sigmas, Diagnosis("target_rcs", evidence)
    if {"SNR", "RCS"} <= pools.keys():
        gains = effects.offsets(pools["SNR"]) - effects.offsets(pools["RCS"])
        gain = Effect.of(gains, _DB_RESOLUTION)
        if _clear(gain):
            evidence = (
                f"For the same RCS, observed SNR is {gain} dB {_higher(gain)} than simulated,"
                f" as if R0 differed by {100 * (10 ** (min(gain.size, 400) / 40) - 1):+.1f} %."
            )
            yield gain.sigmas, Diagnosis("radar_sensitivity", evidence)
    elif "SNR" in pools and pools.keys() & {"dz1", "dz2", "dz3"}:
        level = Effect.of(effects.offsets(pools["SNR"]), _DB_RESOLUTION)
        if _clear(level):
            evidence = (
                f"Observed SNR is {level} dB {_higher(level)} than simulated. Without the RCS,"
                " the target and the radar's sensitivity cannot be told apart."
            )
            yield level.sigmas, Diagnosis("target_rcs", evidence)
            yield level.sigmas, Diagnosis("radar_sensitivity", evidence)


def _environment_leads(pools: Pools, metrics: Mapping[str, MetricScore]) -> Iterator[Lead]:
    for index, (channel, cause) in _CHANNELS.items():
        name = f"dz{index}"
        if name not in pools:
            continue
        memory = Effect.of(effects.memories(pools[name]))
        bias = Effect.of(effects.offsets(pools[name]), resolution=1e-15)
        white = Effect.of(effects.log_white_levels(pools[name]))
        # Louder white noise scatters the mean too, and that is no bias.
        biased = _clear(bias) and abs(bias.size) > _CLEAR_SIGMAS * bias.error * math.exp(white.size)
        if not (_clear(memory) or biased):
            continue
        units = metrics[name].units
        slow = Effect.of(effects.slow_variances(pools[name]), resolution=1e-30)
        rms = with_units(f"{math.sqrt(abs(slow.size)):.2g}", units)
        evidence = (
            f"The observed {channel} error has {'more' if slow.size > 0 else 'less'} slowly"
            f" varying noise than simulated, by about {rms} rms. Its mean is"
            f" {with_units(str(bias), units)} {_higher(bias)}."
        )
        yield max(memory.sigmas, bias.sigmas), Diagnosis(cause, evidence)


def _noise_leads(pools: Pools, explained: set[Cause], snr_differs: bool) -> Iterator[Lead]:
    """Thermal noise that differs, although the SNR does not."""
    actual, reported = {}, {}
    for index, (channel, cause) in _CHANNELS.items():
        if f"sz{index}" in pools:
            reported[channel] = Effect.of(
                effects.log_levels(pools[f"sz{index}"]), _RATIO_RESOLUTION
            )
        if f"dz{index}" in pools:
            white = Effect.of(effects.log_white_levels(pools[f"dz{index}"]))
            # Coloured noise adds a little sample-to-sample noise of its own; it takes none away.
            if cause not in explained or white.size < 0:
                actual[channel] = white
    # With the SNR off too, only noise that the reported sigmas do not account for is news.
    if snr_differs:
        actual = {
            channel: effect
            for channel, effect in actual.items()
            if channel in reported
            and abs(effect.size - reported[channel].size) > 2 * _CLEAR_SIGMAS * effect.error
        }
        reported = {}
    for what, by_channel in ("sample-to-sample noise", actual), ("reported sigma", reported):
        clear = {channel: effect for channel, effect in by_channel.items() if _clear(effect)}
        if clear:
            ratios = ", ".join(f"{effect.as_ratio()} in {name}" for name, effect in clear.items())
            strength = float(np.linalg.norm([effect.sigmas for effect in clear.values()]))
            evidence = f"The ratio of observed to simulated {what} is {ratios}."
            yield strength, Diagnosis("noise_level", evidence)
            return
