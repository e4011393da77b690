"""What to do next, and the command that does it."""

import shlex
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from validation._config import as_typed
from validation._estimate import Estimate
from validation._radar.description import Keys, is_recorded
from validation._radar.table import CHANNELS
from validation._scoring.exact import runs_needed
from validation._scoring.records import Verdict
from validation._units import shows_a_difference

_AMPLE_RUNS = 199
_USUAL_MARGINS = {"rcs_db": 1, "_ratio": 1.2}
_RUN, _FIT = "experiments.run", "experiments.fit"
_NOT_FOR_A_FIT = ("scenario", "n_mc", "margins", "pass", "track", "actual", "report", "noise_model")
_FITTED_CAUSES = ("environment", "periodic", "noise_shape", "noise_level", "target_fluctuation")
_WHERE_TO_LOOK = {
    "target_fluctuation": "Change target.fluctuation, target.rcs_std_m2 or target.rcs_tau_s",
    "detection": "Change radar.snr_threshold_db or radar.false_alarm_probability",
    "periodic": "Give that channel's environment a sway_amplitude and a sway_period_s",
    "noise_shape": "Look for outliers in the data, or give that channel's environment burst_odds",
    "tracker": "Give the simulated tracker the real one's settings",
}


class Advice(NamedTuple):
    text: str
    command: str = ""


def advice_on(
    verdict: Verdict, cause: str, estimates: Mapping[str, Estimate], keys: Keys, command: str
) -> Advice:
    """`keys` are the stored config's, and `command` is what made this scorecard, if known."""
    words = shlex.split(command)
    more_runs = (
        {"n_mc": max(_AMPLE_RUNS, runs_needed(verdict.alpha))} if verdict.approximate else {}
    )
    if verdict.acceptability == "within":
        return Advice("The simulation can be accepted for passes like this one, at these margins.")
    if verdict.result == "inconsistent":
        return _mend(cause, estimates, keys, words, more_runs)
    if "gaps=missed" in verdict.reason:
        text = "Say what the gap means. This takes it that the samples were lost."
        return Advice(text, _again(words, {"gaps": "missed"}, ["--gaps", "missed"]))
    if more_runs:
        text = f"Simulate {more_runs['n_mc']} runs, which give an exact and sharper verdict."
        return Advice(text, _again(words, more_runs))
    if verdict.result == "consistent" and not verdict.acceptability:
        for ending, margin in _USUAL_MARGINS.items():
            if name := next((name for name in estimates if name.endswith(ending)), None):
                return Advice(
                    "Say how large a mismatch you can accept, to learn whether this observation"
                    f" rules it out. The margin {name}={margin} is only an example.",
                    _again(words, {f"margins.{name}": margin}, ["--margin", f"{name}={margin}"]),
                )
    return Advice(
        "This observation cannot decide more. Score a longer one, or several, which the command"
        " campaign combines."
    )


def _mend(
    cause: str,
    estimates: Mapping[str, Estimate],
    keys: Keys,
    words: Sequence[str],
    more_runs: Mapping[str, object],
) -> Advice:
    anew = " Then test it on a pass that it has not seen." if is_recorded(keys) else ""
    if _RUN in words and is_recorded(keys) and cause.endswith(_FITTED_CAUSES):
        return Advice(
            "Fit the radar's errors, to several passes if you have them. Then give the fit as"
            " noise_model, and test it on a pass that it has not seen.",
            _fit(words, str(keys["recording"])),
        )
    try:
        changes = _changes(cause, estimates, keys)
    except (LookupError, TypeError):  # another simulator's config, or no estimate
        changes = {}
    if changes:
        listed = " and ".join(f"{key}={value}" for key, value in changes.items())
        # A simulated observation follows the model in every key that `actual` does not have.
        pinned = {
            f"actual.{key}": as_typed(keys[key])
            for key in changes
            if not is_recorded(keys) and f"actual.{key}" not in keys
        }
        text = f"Put the measured difference into the model, as {listed}.{anew}"
        return Advice(text, _again(words, {**changes, **pinned, **more_runs}))
    remedy = _WHERE_TO_LOOK.get(cause) if "radar" in keys else None
    remedy = remedy or "Look at the failing metrics in the report, mend the simulation"
    return Advice(f"{remedy}, and score it again.", _again(words, more_runs, []))


def _changes(cause: str, estimates: Mapping[str, Estimate], keys: Keys) -> dict[str, str]:
    """The model's keys that would take up what was found."""
    differs = {name: e.value for name, e in estimates.items() if shows_a_difference(e)}
    new: dict[str, float] = {}
    if cause == "troposphere":
        return {"environment.troposphere": as_typed(not keys["environment.troposphere"])}
    if cause == "target_rcs":
        new["target.rcs_offset_db"] = keys["target.rcs_offset_db"] + differs["rcs_db"]
    if cause == "radar_sensitivity":
        gain = 10 ** (differs["sensitivity_db"] / 40)
        return {"radar.reference_range_m": f"{gain * keys['radar.reference_range_m']:.0f}"}
    if cause == "clock":
        new["environment.clock_offset_s"] = keys["environment.clock_offset_s"] + differs["clock_s"]
    for channel in CHANNELS:
        name, key = channel.name, f"environment.{channel.name}"
        if cause == "noise_level" and (ratio := differs.get(f"{name}_noise_ratio")):
            new[f"{key}.thermal_gain"] = keys[f"{key}.thermal_gain"] * ratio
        if cause == channel.cause and (bias := differs.get(f"{name}_bias")):
            new[f"{key}.mean"] = keys[f"{key}.mean"] + bias
        if cause == channel.cause and (sigma := differs.get(f"{name}_coloured_sigma")):
            new[f"{key}.sigma"] = max(keys[f"{key}.sigma"] ** 2 + sigma * abs(sigma), 0) ** 0.5
            if tau := estimates.get(f"{name}_coloured_tau_s"):
                new[f"{key}.tau_s"] = tau.value
    return {key: f"{value:.3g}" for key, value in new.items()}


def _key_of(word: str) -> str:
    return word.partition("=")[0].lstrip("+")


def _again(
    words: Sequence[str], changes: Mapping[str, object], options: Sequence[str] | None = None
) -> str:
    """A run with these keys changed, or a score with these options. None is no option for it."""
    if _RUN in words:
        kept = [word for word in words if _key_of(word) not in changes]
        return shlex.join([*kept, *(f"{key}={value}" for key, value in changes.items())])
    return shlex.join([*words, *options]) if words and options is not None else ""


def _fit(words: Sequence[str], recording: str) -> str:
    dropped = ("recording", *_NOT_FOR_A_FIT)
    kept = [word for word in words if _key_of(word).partition(".")[0] not in dropped]
    return shlex.join(
        [*(_FIT if word == _RUN else word for word in kept), f"recordings={recording}"]
    )
