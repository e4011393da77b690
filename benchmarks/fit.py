"""How often the fit's intervals hold the planted values: python -m benchmarks.fit."""

from collections import Counter

import experiments
import radar_sim
from benchmarks.printing import print_table
from radar_sim import fitting
from validation.report import Table

_MODEL = radar_sim.Scenario().updated({"orbit": {"duration_s": 120}})
_PLANTED: dict[str, dict[str, float]] = {
    "range": {"thermal_gain": 1, "sigma": 40, "tau_s": 8, "mean": 25, "bias_sigma": 90},
    "u": {"thermal_gain": 2, "burst_odds": 0.05, "burst_s": 3},
    "v": {"thermal_gain": 1},
}
_FITS, _PASSES = 100, 10


def _outcomes(trial: int) -> list[tuple[str, str]]:
    real = _MODEL.updated({"environment": _PLANTED})
    passes = [radar_sim.record(real, trial * _PASSES + k) for k in range(_PASSES)]
    estimates, outcomes = fitting.fit_errors(passes, _MODEL).estimates, []
    for channel, planted in _PLANTED.items():
        for key, (_, low, high) in estimates[channel].items():
            outcomes.append((f"{channel}.{key}", "kept"))
            if low <= planted.get(key, 0) <= high:
                outcomes.append((f"{channel}.{key}", "covers"))
    return outcomes


if __name__ == "__main__":
    counts: Counter[tuple[str, str]] = Counter()
    for outcomes in experiments.Executor(kind="processes").map(_outcomes, range(_FITS)):
        counts.update(outcomes)
    planted = {f"{name}.{key}": size for name, own in _PLANTED.items() for key, size in own.items()}
    keys = dict.fromkeys([*planted, *(key for key, _ in counts)])
    rows = [[key, planted.get(key), counts[key, "kept"], counts[key, "covers"]] for key in keys]
    caption = f"{_FITS} fits, each to {_PASSES} passes of 120 samples."
    print_table(Table(["key", "planted", "kept", "its interval covers"], rows, caption))
