"""The verdict's risks on simulated passes that have no truth: python -m benchmarks.no_truth."""

import itertools
from pathlib import Path

import numpy as np

import experiments
import radar_sim
from benchmarks.printing import print_table
from radar_sim import io
from validation.report import Table

_DISH = radar_sim.Scenario().updated({"radar": {"kind": "dish"}, "orbit": {"duration_s": 120}})
_VALID_TRIALS, _LOUD_TRIALS = 300, 99


def _is_rejected(trial: tuple[int, bool, float]) -> bool:
    seed, has_snr, gain = trial
    channel = ("range", "u", "v")[seed % 3]
    made = radar_sim.record(_DISH.updated({"environment": {channel: {"thermal_gain": gain}}}), seed)
    readings = io.Readings(
        Path("simulated"),
        made.truth.epoch,
        made.truth.time,
        made.z[:, 0],
        np.degrees(made.z[:, 1:3]),
        snr_db=made.snr_db if has_snr else None,
    )
    experiment = experiments.Experiment(
        _DISH, io.read_recording([readings], _DISH), n_mc=199, seed=seed
    )
    return experiment.score().verdict.result == "inconsistent"


if __name__ == "__main__":
    rows = []
    cases = (1.0, _VALID_TRIALS), (1.4, _LOUD_TRIALS)
    for has_snr, (gain, count) in itertools.product((True, False), cases):
        trials = [(seed, has_snr, gain) for seed in range(count)]
        rejected = sum(experiments.Executor(kind="processes").map(_is_rejected, trials))
        rows.append(["yes" if has_snr else "no", gain, count, rejected])
    header = ["with SNR", "noise on one channel ×", "passes", "rejected"]
    print_table(Table(header, rows, "A dish, 120 s, 199 runs, α = 0.05."))
