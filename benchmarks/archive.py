"""The fit's test on real passes: python -m benchmarks.archive ARCHIVE SITES.

Each site's earlier half is fitted. Its later passes that keep track are then scored as they are,
and again with their range residuals tripled.
"""

import sys
from collections import Counter
from dataclasses import replace

import experiments
import radar_sim
from benchmarks.printing import print_table
from radar_sim import fitting, io
from validation.report import Table

_DISH = radar_sim.Scenario().updated({"radar": {"kind": "dish"}})
_PROCESSES = experiments.Executor(kind="processes")


def _tripled(recording: radar_sim.Recording) -> radar_sim.Recording:
    z = recording.z.copy()
    z[:, 0] += 2 * fitting.residuals(recording)[:, 0]
    return replace(recording, z=z)


def _counts(passes: list[tuple[str, radar_sim.Recording]]) -> list[int]:
    earlier, later = dict(passes[: len(passes) // 2]), dict(passes[len(passes) // 2 :])
    model = experiments.Experiment(
        experiments.fit_noise(io.Archive(earlier), experiments.Experiment(_DISH)).scenario, n_mc=199
    )
    lost = fitting.loses_track(list(later.values()))
    kept = {name: one for (name, one), loses in zip(later.items(), lost, strict=True) if not loses}
    results = []
    for archive in kept, {name: _tripled(one) for name, one in kept.items()}:
        scored = experiments.score_passes(io.Archive(archive), model, executor=_PROCESSES)
        results.append(Counter(one.result for one in scored.passes.values()))
    return [len(earlier), len(kept), results[0]["consistent"], results[1]["inconsistent"]]


if __name__ == "__main__":
    options = io.Options(sites=experiments.read_sites(sys.argv[2]))
    recordings = experiments.read_passes(sys.argv[1], _DISH, options=options).recordings
    counts = {
        sensor: _counts([item for item in recordings.items() if item[1].sensor == sensor])
        for sensor in sorted({one.sensor for one in recordings.values()})
    }
    counts["all"] = [sum(column) for column in zip(*counts.values(), strict=True)]
    header = ["sensor", "earlier passes", "later passes", "accepted", "rejected when tripled"]
    rows = [[sensor, *row] for sensor, row in counts.items()]
    print_table(Table(header, rows, "199 runs, α = 0.05."))
